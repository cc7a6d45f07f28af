// What a caller may send while the command runs.
#include "engine.h"
#include "launcher/supervise.c"

#include <assert.h>

bool decode(void) {
  struct job job = {.plan = &(struct plan){.client = FAKE_DESCRIPTOR}, .command = 2, .unanswered_stops = 1};
  job.pty = (struct pty){.master = NO_DESCRIPTOR, .lookout = NO_DESCRIPTOR};
  bool obeyed = false;
  while (obey_client(&job)) {
    obeyed = true;
  }
  assert(!sigismember(&job.relayed, SIGKILL) && !sigismember(&job.relayed, SIGSTOP) && job.unanswered_stops >= 0);
  return obeyed;
}
