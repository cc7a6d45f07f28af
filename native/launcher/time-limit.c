// Ends a command whose time is up. This has a thread of its own, because a caller can keep the launcher waiting for as
// long as they like, by passing it a socket that lingers or a FUSE file that it then has to close.
#include "launcher.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

#define GRACE_MS 5000

enum { RUNNING, ENDED, TIMED_OUT };

static atomic_int state = RUNNING;
static int64_t deadline;

static void sleep_until(int64_t time) {
  for (int64_t left = time - now_ms(); left > 0; left = time - now_ms()) {
    poll(NULL, 0, left < INT32_MAX ? left : INT32_MAX);
  }
}

// True if the other outcome has not come first.
static bool settle(int outcome) {
  int expected = RUNNING;
  return atomic_compare_exchange_strong(&state, &expected, outcome);
}

static void *enforce(void *unused) {
  sleep_until(deadline);
  if (!settle(TIMED_OUT)) return unused;
  // Until the launcher exits, since it can be kept waiting after the command's end too.
  for (int number = SIGTERM;; number = SIGKILL) {
    signal_descendants(number);
    signal_descendants(SIGCONT);
    sleep_until(now_ms() + GRACE_MS);
  }
}

// Only after the command's birth: its change of ids must not meet a second thread in the memory that it borrows.
void start_time_limit(const struct plan *plan) {
  if (plan->timeout_ms == 0) return;
  deadline = now_ms() + plan->timeout_ms;
  pthread_t thread;
  if (pthread_create(&thread, NULL, enforce, NULL) == 0) return;
  settle(TIMED_OUT);
  signal_descendants(SIGKILL);
}

bool end_time_limit(void) {
  return !settle(ENDED);
}
