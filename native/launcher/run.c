// The life of one command: gather what it needs, start it, and stay until it ends.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { READ_END, WRITE_END, PIPE_ENDS };

static const char *prepare(struct launch *launch) {
  const struct plan *plan = launch->plan;
  const char *failure = take_surroundings(plan, &launch->around);
  if (failure) return failure;

  if (!take_on_login_uid(plan)) return "its audit login uid cannot be set, which takes CAP_AUDIT_CONTROL";

  long keyring;
  failure = open_keyring(plan, &keyring);
  if (failure) return failure;
  failure = accept_streams(plan, &launch->streams);
  if (failure) return failure;
  return close_keyring(plan, keyring);
}

static const char *prepare_for_children(const struct launch *launch) {
  const struct plan *plan = launch->plan;
  const char *failure = enter_for_children(&launch->around);
  if (failure) return failure;
  if (plan->timeout_ms) {
    if (!adopt_orphans()) return "its time limit cannot be kept";
  }
  return NULL;
}

static void note_not_started(struct outcome *outcome, const char *cause) {
  outcome->status = EXIT_FAILURE;
  snprintf(outcome->failure, sizeof outcome->failure, "cannot start the command: %s", cause);
}

static bool has_failed(const struct outcome *outcome) {
  return outcome->failure[0] != '\0';
}

static void hear_childs_failure(int failures, struct outcome *outcome) {
  ssize_t length = read(failures, outcome->failure, sizeof outcome->failure - 1);
  if (length < 0) outcome->failure[0] = '\0';
}

static void start_and_stay(struct launch launch, struct outcome *outcome) {
  const struct plan *plan = launch.plan;
  const char *failure = prepare_for_children(&launch);
  if (failure) {
    note_not_started(outcome, failure);
    return;
  }
  int failures[PIPE_ENDS];
  if (pipe2(failures, O_CLOEXEC | O_NONBLOCK) < 0) {
    note_not_started(outcome, strerror(errno));
    return;
  }
  launch.failures = failures[WRITE_END];
  pid_t command = start_command(&launch);
  if (command < 0) {
    note_not_started(outcome, strerror(errno));
    return;
  }
  start_time_limit(plan);
  release_streams(&launch.streams);
  release_surroundings(&launch.around);
  close(failures[WRITE_END]);
  outcome->audit = read_audit_sessions(plan);

  supervise(plan, command, outcome);
  if (!has_failed(outcome)) hear_childs_failure(failures[READ_END], outcome);
  // When this process ends the kernel hangs up on the foreground group, which would kill what the command left running.
  if (launch.streams.terminal >= 0 && !has_failed(outcome)) tcsetpgrp(launch.streams.terminal, getpgrp());
}

void run(struct plan *plan, struct outcome *outcome) {
  struct launch launch = {.plan = plan};
  int session = NO_DESCRIPTOR;
  const char *failure = prepare(&launch);
  if (!failure && plan->session.program) failure = open_session(plan, launch.streams.terminal, &session);
  if (failure) {
    note_not_started(outcome, failure);
  } else {
    start_and_stay(launch, outcome);
  }
  if (session != NO_DESCRIPTOR) close_session(session);
}
