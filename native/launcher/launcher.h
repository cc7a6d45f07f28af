// The launcher decides nothing: it applies a plan from the daemon, and stays with the command.
#pragma once
#include "wire/wire.h"

#include <sys/resource.h>
#include <sys/types.h>

// How long the client may take over one message.
#define CLIENT_TIMEOUT_MS 10000

struct identity {
  uid_t uid;
  gid_t gid;
  gid_t *groups;
  size_t group_count;
};

// daemon/launch/plan.ts documents each field.
struct plan {
  char **argv, **environment;
  struct identity target, caller;
  char *root, *directory, *same_directory;
  mode_t umask;
  int nice;
  struct rlimit limits[RLIM_NLIMITS];
  size_t limit_count;
  char *cgroup, **legacy_cgroups, *login_uid;
  char *tag, *log_prefix;
  int client;         // the caller's connection
  int caller_process; // its folder in /proc
};

// What the command starts with, besides the plan.
struct streams {
  int standard[3];
  int terminal;  // the command's side of its pty, or -1
  int directory; // the caller's, or -1 when the plan names one
};

struct outcome {
  int status, signal;
  // Why the command did not start, or empty.
  char failure[512];
};

bool read_plan(struct frame *frame, struct plan *plan);

// These two return NULL, or what went wrong.
const char *open_callers_directory(const struct plan *plan, struct streams *streams);
const char *accept_streams(const struct plan *plan, struct streams *streams);

// Returns the command's pid, or -1. A child that cannot start it writes why to `failures` and exits.
pid_t start_command(const struct plan *plan, const struct streams *streams, int failures);
void supervise(const struct plan *plan, pid_t command, struct outcome *outcome);
void report(const struct plan *plan, int daemon, const struct outcome *outcome, int64_t elapsed_ms);
