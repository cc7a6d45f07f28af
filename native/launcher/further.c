// The caller's descriptors above 2, for a command that runs as the caller. They come on a socket of their own, which
// only the child reads. So the launcher never holds one, and one that blocks when it is closed delays only its command.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define LARGEST_LABEL 64

// The caller may have lowered their limit since they opened a descriptor. The plan's limits are set afterwards.
static bool make_room(const struct plan *plan) {
  struct rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files) < 0) return false;
  rlim_t callers = plan->limits[RLIMIT_NOFILE].rlim_max;
  if (callers > files.rlim_max) files.rlim_max = callers;
  files.rlim_cur = files.rlim_max;
  return setrlimit(RLIMIT_NOFILE, &files) == 0;
}

static bool move_aside(int *own, int wanted) {
  if (*own != wanted) return true;
  int moved = fcntl(*own, F_DUPFD_CLOEXEC, STANDARD_STREAMS);
  if (moved < 0) return false;
  *own = moved;
  return true;
}

static bool place(struct launch *launch, const struct frame *frame, int number) {
  if (!move_aside(&launch->failures, number)) return false;
  if (!move_aside(&launch->streams.further, number)) return false;
  if (!move_aside(&launch->streams.terminal, number)) return false;
  if (frame->passed_count == 0) return dup2(launch->streams.terminal, number) == number;

  int passed = frame->passed[0];
  if (passed == number) return fcntl(number, F_SETFD, 0) == 0;
  if (dup2(passed, number) != number) return false;
  close(passed);
  return true;
}

// The numbers rise, so there is an end to them. Returns 0 for a frame that makes no sense.
static int number_in(struct frame *frame, int previous) {
  int number = number_field(frame->map, "number", INT32_MAX);
  size_t expected = bool_field(frame->map, "onTerminal") ? 0 : 1;
  if (!is_kind(frame->map, "descriptor") || frame->malformed) return 0;
  if (frame->passed_count != expected || number <= previous) return 0;
  return number;
}

bool take_further_descriptors(struct launch *launch) {
  if (!make_room(launch->plan)) return false;
  int number = STDERR_FILENO;
  for (;;) {
    struct frame frame;
    bool has_arrived = receive_frame(launch->streams.further, &frame, LARGEST_LABEL, CLIENT_TIMEOUT_MS);
    errno = EPROTO;
    if (!has_arrived) return false;
    if (is_kind(frame.map, "end")) return true;
    number = number_in(&frame, number);
    if (number == 0) return false;
    if (!place(launch, &frame, number)) return false;
  }
}
