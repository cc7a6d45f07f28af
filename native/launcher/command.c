// From root to the command, in order. Every step is checked, and any failure ends the child before the command runs.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

// As a shell exits.
#define STATUS_NOT_RUNNABLE 126
#define STATUS_NOT_FOUND 127
// Those before the real-time signals.
#define CLASSIC_SIGNALS 32

static void join_callers_accounting(const struct launch *launch) {
  const struct plan *plan = launch->plan;
  for (char **tasks = plan->legacy_cgroups; *tasks; tasks++) {
    must(launch, write_file(AT_FDCWD, *tasks, "0"), "join", *tasks);
  }
  must(launch, setpriority(PRIO_PROCESS, 0, plan->nice) == 0, "set", "the nice value");
}

static void take_streams(const struct launch *launch) {
  const struct streams *streams = &launch->streams;
  must(launch, setpgid(0, 0) == 0, "make", "a process group");
  if (streams->terminal >= 0) {
    must(launch, tcsetpgrp(streams->terminal, getpid()) == 0, "take", "the terminal");
  }
  for (int i = 0; i < STANDARD_STREAMS; i++) {
    must(launch, dup2(streams->standard[i], i) == i, "pass", "a descriptor");
  }
}

static void confine(const struct launch *launch) {
  const struct plan *plan = launch->plan;
  if (plan->root) {
    must(launch, chroot(plan->root) == 0, "change root to", plan->root);
    must(launch, chdir("/") == 0, "change root to", plan->root);
  }
  const char *unreachable = enter_surroundings(plan, &launch->around);
  must(launch, !unreachable, "enter", unreachable);
}

static void take_limits(const struct launch *launch) {
  const struct plan *plan = launch->plan;
  if (plan->bars_new_privileges) {
    must(launch, prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0, "set", "no_new_privs");
  }
  for (size_t i = 0; i < plan->limit_count; i++) {
    must(launch, setrlimit(i, &plan->limits[i]) == 0, "set", "a resource limit");
  }
}

static bool is_as_checked(const char *program, const struct stat *checked) {
  struct stat now;
  if (stat(program, &now) < 0) return false;
  errno = EPERM;
  if (now.st_uid != checked->st_uid) return false;
  if (now.st_gid != checked->st_gid) return false;
  return (now.st_mode & ALLPERMS) == checked->st_mode;
}

static void release_signals(uint32_t ignored) {
  for (int number = 1; number < CLASSIC_SIGNALS; number++) {
    if (ignored & (1U << number)) signal(number, SIG_IGN);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
}

static _Noreturn void execute(const struct launch *launch) {
  const struct plan *plan = launch->plan;
  const char *program = plan->program;
  environ = plan->environment;
  if (plan->mirrors_caller) {
    execvp(program, plan->argv);
  } else {
    execv(program, plan->argv);
  }
  bool is_missing = errno == ENOENT || errno == ENOTDIR;
  fail(launch, is_missing ? STATUS_NOT_FOUND : STATUS_NOT_RUNNABLE, "run", program);
}

static _Noreturn void become_command(const struct launch *launchers) {
  // A copy, since the child may share the launcher's memory but not its descriptors.
  struct launch own = *launchers;
  struct launch *launch = &own;
  const struct plan *plan = launch->plan;
  join_callers_accounting(launch);
  take_streams(launch);
  umask(plan->umask);
  confine(launch);
  if (launch->streams.further >= 0) {
    must(launch, take_further_descriptors(launch), "pass", "your descriptors");
  }
  take_limits(launch);
  must(launch, become(&plan->target), "take on", "the command's identity");
  link_user_keyring(plan);
  if (plan->directory) {
    must(launch, chdir(plan->directory) == 0, "enter", plan->directory);
  }
  if (plan->checks_program) {
    must(launch, is_as_checked(plan->program, &plan->program_file), "confirm the owner and mode of", plan->program);
  }
  release_signals(launch->streams.ignored_signals);
  execute(launch);
}

pid_t start_command(const struct launch *launch) {
  // The child sets this in memory that may be ours, and the C library must not obey the caller's TZ here.
  char **own_environment = environ;
  pid_t pid = spawn(become_command, launch);
  environ = own_environment;
  if (pid > 0) setpgid(pid, pid); // so that a signal finds the group even if the child has not run yet
  return pid;
}
