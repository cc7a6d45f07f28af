// Runs a decoder on each input from standard input, and prints a letter for each: a if it was accepted and r if not, in
// capitals if it reached a new edge. Then the number of edges. This file alone is built without coverage.
#include "engine.h"
#include "wire/rights.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

bool got_far_enough;
static bool seen[1 << 16];
static unsigned edges;
static uintptr_t last_block;
static jmp_buf ended;
static FILE *inputs;
static uint8_t input[1 << 16], *unread, *end;
static size_t frame_left;

// The compiler calls this in every block. Addresses count from here, so that they are the same in every run.
void __sanitizer_cov_trace_pc(void) {
  uintptr_t block = ((uintptr_t)__builtin_return_address(0) - (uintptr_t)__sanitizer_cov_trace_pc) * 40503;
  bool *edge = &seen[(block ^ last_block >> 1) % sizeof seen];
  edges += !*edge;
  *edge = true;
  last_block = block;
}

// Reads every byte, so that the sanitizer checks them all.
static ssize_t consume(const void *data, size_t length) {
  for (size_t i = 0; i < length; i++) (void)((const volatile char *)data)[i];
  return length;
}

ssize_t receive_with(int, void *data, size_t length, struct arrived *arrived) {
  bool is_header = frame_left == 0;
  arrived->passed_count = is_header ? input[0] % 8 : 0;
  for (size_t i = 0; i < arrived->passed_count; i++) arrived->passed[i] = FAKE_DESCRIPTOR;
  if (length > (size_t)(end - unread)) return 0;
  memcpy(data, unread, length);
  unread += length;
  frame_left = is_header ? ntohl(*(uint32_t *)data) : 0;
  // A frame's block has a spare byte, which would hide a read just past the end.
  if (!is_header) ASAN_POISON_MEMORY_REGION((char *)data + length, 1);
  return length;
}

ssize_t send_with(int, const void *data, size_t length, const int *, size_t) {
  return consume(data, length);
}

ssize_t fake_write(int, const void *data, size_t length) {
  return consume(data, length);
}

_Noreturn void fake_exit(int status) {
  got_far_enough |= status == 0;
  longjmp(ended, 1);
}

_Noreturn void fake__exit(int status) {
  fake_exit(status);
}

// The socket is always the first, and always ready.
int fake_poll(struct pollfd *waits, nfds_t count, int) {
  if (count == 0) return 0;
  waits[0].revents = waits[0].events;
  return 1;
}

int fake_getsockopt(int, int, int, void *root, socklen_t *length) {
  memset(root, 0, *length);
  return 0;
}

// What comes after these two needs a real terminal or process.
static int stop_here(void) {
  got_far_enough = true;
  errno = EPERM;
  return -1;
}

#define STAND_IN(type, name, outcome, ...)                                                                             \
  type fake_##name(__VA_ARGS__) {                                                                                      \
    return outcome;                                                                                                    \
  }

STAND_IN(int, open, strcmp(path, "/dev/ptmx") == 0 ? stop_here() : -1, const char *path, int, ...)
STAND_IN(pid_t, fork, stop_here(), void)
STAND_IN(int, close, 0, int)
STAND_IN(int, ppoll, -1, struct pollfd *, nfds_t, const struct timespec *, const sigset_t *)
STAND_IN(int, connect, 0, int, const struct sockaddr *, socklen_t)
STAND_IN(int, kill, 0, pid_t, int)
STAND_IN(sighandler_t, signal, SIG_DFL, int, sighandler_t)
STAND_IN(int, signalfd, FAKE_DESCRIPTOR, int, const sigset_t *, int)
STAND_IN(int, sigprocmask, 0, int, const sigset_t *, sigset_t *)
STAND_IN(int, prctl, 0, int, ...)
STAND_IN(int, setresuid, 0, uid_t, uid_t, uid_t)

static char try_input(size_t length) {
  unsigned before = edges;
  unread = input + 1;
  end = input + length;
  frame_left = last_block = got_far_enough = false;
  if (setjmp(ended) == 0 && decode()) got_far_enough = true;
  closefrom(fileno(inputs) + 1);
  return edges > before ? "RA"[got_far_enough] : "ra"[got_far_enough];
}

int main(void) {
  // The sanitizers write to the descriptor, so this silences only the decoders.
  stderr = fopen("/dev/null", "w");
  // A decoder that reads a password from standard input must not eat the inputs that follow.
  inputs = fdopen(dup(STDIN_FILENO), "r");
  if (!inputs || !freopen("/dev/null", "r", stdin)) return 2;
  setbuf(stdout, NULL);
  for (uint32_t header; fread(&header, sizeof header, 1, inputs) == 1;) {
    size_t length = ntohl(header);
    if (length == 0 || length > sizeof input || fread(input, 1, length, inputs) != length) return 2;
    putchar(try_input(length));
  }
  printf(" %u", edges);
  return 0;
}
