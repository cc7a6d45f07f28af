// The task that a child of the account helper reads, with PAM, its process group and its timer left out.
#include "engine.h"

#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#define main helper_main
#define setpgid(...) 0
#define fcntl(...) 0
#define timer_create(clock, event, timer) ((void)(event), *(timer) = NULL, 0)
#define timer_settime(timer, flags, when, old) ((void)(timer), (void)(when), 0)
#include "pam/account.c"

bool decode(void) {
  struct stack stack = {.status = PAM_ABORT};
  struct frame task;
  if (!receive_frame(FAKE_DESCRIPTOR, &task, LARGEST_TASK, FOREVER)) return false;
  return check(&stack, &task, NULL);
}
