// The first byte of the frame says what to look up, and the rest is the daemon's answer.
#define socket stand_in_socket
#define setsockopt stand_in_setsockopt
#define send stand_in_send
#define recv stand_in_recv

#include "engine.h"
#include "nss/ask.c"
#include "nss/module.c"
#include "nss/records.c"
#include "wire/rights.h"

#include <arpa/inet.h>
#include <assert.h>

#define LARGEST_BUFFER (1 << 20)
// Odd sizes, so that records break off in many places.
#define BYTES_AT_ONCE 37

static char *frame;
static size_t frame_length, frame_position;
static bool is_listening;

// A daemon that has hung up is gone.
int socket(int, int, int) {
  frame_position = 1;
  errno = EACCES;
  bool was_listening = is_listening;
  is_listening = false;
  return was_listening ? FAKE_DESCRIPTOR : -1;
}

int setsockopt(int, int, int, const void *, socklen_t) {
  return 0;
}

ssize_t send(int, const void *, size_t length, int) {
  return length;
}

ssize_t recv(int, void *data, size_t length, int) {
  if (length > BYTES_AT_ONCE) length = BYTES_AT_ONCE;
  if (length > frame_length - frame_position) length = frame_length - frame_position;
  memcpy(data, frame + frame_position, length);
  frame_position += length;
  return length;
}

static void assert_within(const char *text, const char *buffer, size_t size) {
  assert(text >= buffer && text + strlen(text) < buffer + size);
}

static enum nss_status next_record(struct netgroup_walk *walk, char *buffer, size_t size, int *error) {
  struct passwd user;
  struct spwd shadow;
  struct group group;
  if (frame[0] == 'p') return _nss_opd_getpwuid_r(7, &user, buffer, size, error);
  if (frame[0] == 's') return _nss_opd_getspnam_r("ann", &shadow, buffer, size, error);
  if (frame[0] == 'n') return _nss_opd_getnetgrent_r(walk, buffer, size, error);
  enum nss_status status = _nss_opd_getgrent_r(&group, buffer, size, error);
  if (status != NSS_STATUS_SUCCESS) return status;
  assert_within(group.gr_name, buffer, size);
  for (char **member = group.gr_mem; *member; member++) assert_within(*member, buffer, size);
  return status;
}

// As a caller does it, but from the smallest of buffers, and never an aligned one.
static bool takes_record(struct netgroup_walk *walk) {
  for (size_t size = 1; size < LARGEST_BUFFER; size += size / 2 + 1) {
    char *block = malloc(size + 1);
    int error = 0;
    is_listening = true;
    enum nss_status status = next_record(walk, block + 1, size, &error);
    free(block);
    if (status != NSS_STATUS_TRYAGAIN || error != ERANGE) return status == NSS_STATUS_SUCCESS;
  }
  abort();
}

static bool takes_gids(long limit) {
  long count = 1, capacity = 1;
  gid_t *gids = calloc(capacity, sizeof *gids);
  is_listening = true;
  enum nss_status status = _nss_opd_initgroups_dyn("ann", 7, &count, &capacity, &gids, limit, &(int){0});
  assert(status == NSS_STATUS_SUCCESS ? count <= capacity && (limit <= 0 || count <= limit) : count == 1);
  for (long i = 0; i < count; i++) assert(gids[i] != (gid_t)-1);
  free(gids);
  return status == NSS_STATUS_SUCCESS;
}

static bool takes_answer(void) {
  if (frame[0] == 'i') return takes_gids(-1) && takes_gids(3);
  if (frame[0] == 'p' || frame[0] == 's') return takes_record(NULL);
  struct netgroup_walk walk = {0};
  is_listening = true;
  if (frame[0] == 'n') _nss_opd_setnetgrent("lab", &walk);
  bool has_any = false;
  while (takes_record(&walk)) has_any = true;
  _nss_opd_endnetgrent(&walk);
  _nss_opd_endgrent();
  return has_any;
}

bool decode(void) {
  struct arrived arrived;
  uint32_t header;
  if (receive_with(FAKE_DESCRIPTOR, &header, sizeof header, &arrived) <= 0) return false;
  frame_length = ntohl(header);
  if (frame_length == 0 || frame_length > UINT16_MAX) return false;
  frame = malloc(frame_length + 1);
  bool is_taken = receive_with(FAKE_DESCRIPTOR, frame, frame_length, &arrived) > 0 && takes_answer();
  free(frame);
  return is_taken;
}
