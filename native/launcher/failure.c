// How the child gives up on becoming the command.
#include "launcher.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LONGEST_OBJECT 300

void fail(const struct launch *launch, int status, const char *action, const char *object) {
  dprintf(launch->failures, "cannot %s %.*s: %s", action, LONGEST_OBJECT, object, strerror(errno));
  _exit(status);
}

void must(const struct launch *launch, bool done, const char *action, const char *object) {
  if (!done) fail(launch, EXIT_FAILURE, action, object);
}
