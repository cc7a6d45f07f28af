// One question to the daemon, on a connection of its own.
#include "nss-opd.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#define SOCKET_PATH "/run/opd/names.sock"
#define LONGEST_KEY 255
#define LONGEST_TOPIC 15
#define FIRST_CAPACITY 4096
#define GROWTH 4
#define LARGEST_ANSWER (1 << 30)
// The last byte of an answer. No field holds either.
#define WHOLE '\n'
#define FAILED '\x15'

#define PATIENCE_MS 8000
// A program that has waited in vain waits only briefly for a while, so `ls -l` does not pay for each file.
#define SHORT_PATIENCE_MS 100
#define IMPATIENT_SECONDS 30
#define RETRY_MS 20

static atomic_long impatient_until;

static int64_t now_ms(void) {
  struct timespec now = {0};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

// opd's own processes want the host's word alone. nss-systemd obeys the same variable.
static bool is_bypassed(void) {
  // nscd would pass the daemon's look-ups back to it. Whoever starts a setuid program chooses its name.
  if (!getauxval(AT_SECURE) && strcmp(program_invocation_short_name, "nscd") == 0) return true;
  const char *service = secure_getenv("SYSTEMD_BYPASS_USERDB");
  return service && strcmp(service, "opd") == 0;
}

// The socket blocks here, so that a full queue is waited for in turn.
static int connect_by(int fd, int64_t deadline) {
  const struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = SOCKET_PATH};
  for (int64_t left = deadline - now_ms(); left > 0; left = deadline - now_ms()) {
    const struct timeval wait = {.tv_sec = left / 1000, .tv_usec = left % 1000 * 1000};
    if (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &wait, sizeof wait) < 0) return errno;
    if (connect(fd, (const struct sockaddr *)&address, sizeof address) == 0) return 0;
    if (errno != EINTR && errno != EAGAIN) return ENOENT;
  }
  return ETIMEDOUT;
}

static bool is_roots(int fd) {
  struct ucred server;
  socklen_t size = sizeof server;
  return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &server, &size) == 0 && server.uid == 0;
}

static int await_bytes(int fd, int64_t deadline) {
  for (int64_t left = deadline - now_ms(); left > 0; left = deadline - now_ms()) {
    int ready = poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, left);
    if (ready > 0) return 0;
    if (ready < 0 && errno != EINTR) return errno;
  }
  return ETIMEDOUT;
}

// A long listing may take its time, so long as it keeps coming.
static int receive(int fd, int64_t deadline, struct answer *answer) {
  size_t capacity = 0;
  for (;;) {
    if (answer->length == capacity) {
      if (capacity >= LARGEST_ANSWER) return ENOMEM;
      capacity = capacity ? capacity * GROWTH : FIRST_CAPACITY;
      char *grown = realloc(answer->bytes, capacity);
      if (!grown) return ENOMEM;
      answer->bytes = grown;
    }
    int error = await_bytes(fd, deadline);
    if (error) return error;
    ssize_t got = recv(fd, answer->bytes + answer->length, capacity - answer->length, MSG_DONTWAIT);
    if (got < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (got <= 0) return ECONNRESET;
    answer->length += got;
    char last = answer->bytes[answer->length - 1];
    if (last == FAILED) return EAGAIN;
    if (last == WHOLE) break;
    deadline = now_ms() + PATIENCE_MS;
  }
  answer->length--;
  return 0;
}

static int exchange(int fd, const char *question, int64_t deadline, struct answer *answer) {
  int error = connect_by(fd, deadline);
  if (error) return error;
  if (!is_roots(fd)) return ENOENT;
  // A new socket takes so few bytes at once.
  ssize_t length = strlen(question) + 1;
  if (send(fd, question, length, MSG_NOSIGNAL | MSG_DONTWAIT) != length) return ECONNRESET;
  return receive(fd, deadline, answer);
}

// A daemon that hangs up may be restarting, and the next one is asked from the start.
static int ask_until(const char *question, int64_t deadline, struct answer *answer) {
  for (bool was_cut_off = false;; was_cut_off = true) {
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0) return errno == EMFILE || errno == ENFILE || errno == ENOMEM ? errno : ENOENT;
    int error = exchange(fd, question, deadline, answer);
    close(fd);
    if (error) discard(answer);
    if (error == ENOENT && was_cut_off) return EAGAIN;
    if (error != ECONNRESET) return error;
    poll(NULL, 0, RETRY_MS);
  }
}

int ask(const char *topic, const char *key, struct answer *answer) {
  *answer = (struct answer){0};
  if (is_bypassed() || (key && strnlen(key, LONGEST_KEY + 1) > LONGEST_KEY)) return 0;
  char question[LONGEST_TOPIC + sizeof " " + LONGEST_KEY];
  char *end = stpcpy(question, topic);
  if (key) {
    *end = ' ';
    strcpy(end + 1, key);
  }

  int cancel_state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  int64_t began = now_ms();
  bool is_impatient = began / 1000 < impatient_until;
  int error = ask_until(question, began + (is_impatient ? SHORT_PATIENCE_MS : PATIENCE_MS), answer);
  pthread_setcancelstate(cancel_state, NULL);

  if (!error) impatient_until = 0;
  if (error != ETIMEDOUT) return error;
  if (!is_impatient) impatient_until = now_ms() / 1000 + IMPATIENT_SECONDS;
  return EAGAIN;
}

void discard(struct answer *answer) {
  if (answer->bytes) explicit_bzero(answer->bytes, answer->length); // it may hold a password hash
  free(answer->bytes);
  *answer = (struct answer){0};
}
