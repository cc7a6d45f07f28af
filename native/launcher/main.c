// One process waits on descriptor 3 and forks a launcher for each socket that the daemon sends it. Forking this small
// program costs far less than starting one from the daemon, and it happens before the request arrives.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define DAEMON 3
#define PAGE 4096
#define LARGEST_PLAN (64 << 20)

static void run(const struct plan *plan, struct outcome *outcome) {
  struct streams streams;
  struct surroundings around;
  int failures[2];
  pid_t command = -1;
  const char *failure = take_surroundings(plan, &around);
  if (!failure) failure = open_keyring(plan);
  if (!failure) failure = accept_streams(plan, &streams);
  if (!failure) failure = close_keyring(plan);
  if (!failure) failure = enter_for_children(&around);
  if (!failure && plan->timeout_ms && !adopt_orphans()) failure = "its time limit cannot be kept";
  if (!failure && pipe2(failures, O_CLOEXEC | O_NONBLOCK) == 0)
    command = start_command(plan, &around, &streams, failures[1]);
  if (command < 0) {
    outcome->status = 1;
    snprintf(outcome->failure, sizeof outcome->failure, "cannot start the command: %s",
             failure ? failure : strerror(errno));
    return;
  }

  // A copy kept here would hold the caller's pipes open.
  for (int i = 0; i < 3; i++)
    if (streams.standard[i] != streams.terminal) close(streams.standard[i]);
  release_surroundings(&around);
  close(failures[1]);

  supervise(plan, command, outcome);
  if (!outcome->failure[0] && read(failures[0], outcome->failure, sizeof outcome->failure - 1) < 0)
    outcome->failure[0] = 0;
  // When this process ends the kernel hangs up on the foreground group, which would kill what the command left running.
  if (streams.terminal >= 0 && !outcome->failure[0]) tcsetpgrp(streams.terminal, getpgrp());
}

// A forked process takes a page fault at the first touch of each page. Take them now, before a caller is waiting.
static void warm_up(void) {
  extern char __executable_start[], etext[], __data_start[], end[];
  volatile char stack[32 << 10], *heap = malloc(32 << 10);
  for (size_t at = 0; at < sizeof stack && heap; at += PAGE) stack[at] = heap[at] = 0;
  free((char *)heap);
  for (volatile char *at = __data_start; at < end; at += PAGE) *at = *at;
  for (volatile char *at = __executable_start; at < etext; at += PAGE) (void)*at;
  prepare_to_spawn();
}

static int launch(int daemon) {
  signal(SIGCHLD, SIG_DFL);
  // With a plan already waiting, warming up would only delay it.
  if (poll(&(struct pollfd){daemon, POLLIN, 0}, 1, 0) == 0) warm_up();
  struct frame frame;
  struct plan plan;
  if (setsid() < 0 || !receive_frame(daemon, &frame, LARGEST_PLAN, FOREVER)) return 1;
  if (is_kind(frame.map, "probe")) return probe(&frame, daemon);
  if (!read_plan(&frame, &plan)) return 1;
  int64_t began = now_ms();
  struct outcome outcome = {0};
  run(&plan, &outcome);
  report(&plan, daemon, &outcome, now_ms() - began);
  return 0;
}

// Done once, so that every command inherits no ignored signal and no stray descriptor from the daemon's parent.
static void start_clean(void) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, NULL);
  // The system call, since the C library hides two signals.
  for (int number = 1; number < NSIG; number++) syscall(SYS_rt_sigaction, number, (long[8]){0}, NULL, NSIG / 8);
  closefrom(DAEMON + 1);
  prctl(PR_SET_DUMPABLE, 0);
}

int main(void) {
  start_clean();
  if (!note_own_namespaces()) return 1;
  signal(SIGCHLD, SIG_IGN);
  struct frame frame;
  while (receive_frame(DAEMON, &frame, 64, FOREVER)) {
    if (frame.passed_count == 1 && fork() == 0) {
      close(DAEMON);
      _exit(launch(frame.passed[0]));
    }
    discard_frame(&frame);
  }
  return 0;
}
