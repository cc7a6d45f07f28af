// The frames that name a caller's descriptors above 2, with no descriptor really moved.
#include "engine.h"

#include <assert.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

static int checked_dup2(int, int number) {
  assert(number > STDERR_FILENO);
  return number;
}

#define dup2 checked_dup2
#define fcntl(...) 0
#define setrlimit(...) 0
#include "launcher/further.c"

bool decode(void) {
  struct plan plan = {0};
  struct launch launch = {.plan = &plan, .failures = 3, .streams = {.further = 4, .terminal = 5}};
  return take_further_descriptors(&launch);
}
