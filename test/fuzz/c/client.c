// The whole client, from its request to its exit, with the input as all that the daemon and the launcher reply.
#include "engine.h"

#define main client_main
// The loop that attends the command waits as `poll` does here. The stand-in for `ppoll` would never let it go on.
#include <poll.h>
#undef ppoll
#define ppoll(waits, count, pause, mask) poll(waits, count, (pause) ? 0 : FOREVER)
// No shell will pass a hangup on, so the second that the client gives it would be slept in full.
#include <signal.h>
#define sigtimedwait(signals, details, patience) ((void)(patience), -1)
#include "client/attend.c"
#include "client/main.c"

int connect_to_daemon(void) {
  return FAKE_DESCRIPTOR;
}

void answer_locally(char **) {
}

void link_session_keyring(int32_t) {
}

bool decode(void) {
  terminal = (struct terminal){.master = -1, .probe = -1, .mode_changes = -1, .launcher = -1};
  return client_main(2, (char *[]){"op", "tape", NULL}) == 0;
}
