// From root to the command, in order. Every step is checked, and any failure ends the child before the command runs.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int failure_pipe;
static const struct plan *plan;
static const struct surroundings *around;
static const struct streams *streams;

void fail(int status, const char *action, const char *object) {
  dprintf(failure_pipe, "cannot %s %.300s: %s", action, object, strerror(errno));
  _exit(status);
}

static void must(bool done, const char *action, const char *object) {
  if (!done) fail(1, action, object);
}

bool write_file(int folder, const char *path, const char *text) {
  int file = openat(folder, path, O_WRONLY | O_CLOEXEC);
  return file >= 0 && write(file, text, strlen(text)) == (ssize_t)strlen(text) && close(file) == 0;
}

static bool is_as_checked(const char *program, const struct stat *checked) {
  struct stat now;
  if (stat(program, &now) < 0) return false;
  errno = EPERM;
  return now.st_uid == checked->st_uid && now.st_gid == checked->st_gid && (now.st_mode & 07777) == checked->st_mode;
}

static _Noreturn void become_command(void) {
  for (char **tasks = plan->legacy_cgroups; *tasks; tasks++) must(write_file(AT_FDCWD, *tasks, "0"), "join", *tasks);
  if (plan->login_uid) must(write_file(AT_FDCWD, "/proc/self/loginuid", plan->login_uid), "set", "the audit login uid");
  must(setpriority(PRIO_PROCESS, 0, plan->nice) == 0, "set", "the nice value");

  must(setpgid(0, 0) == 0, "make", "a process group");
  if (streams->terminal >= 0) must(tcsetpgrp(streams->terminal, getpid()) == 0, "take", "the terminal");
  for (int i = 0; i < 3; i++) must(dup2(streams->standard[i], i) == i, "pass", "a descriptor");
  umask(plan->umask);

  if (plan->root) must(chroot(plan->root) == 0 && chdir("/") == 0, "change root to", plan->root);
  const char *unreachable = enter_surroundings(plan, around);
  must(!unreachable, "enter", unreachable);
  for (size_t i = 0; i < plan->limit_count; i++) must(setrlimit(i, &plan->limits[i]) == 0, "set", "a resource limit");
  must(become(&plan->target), "take on", "the command's identity");
  if (plan->directory) must(chdir(plan->directory) == 0, "enter", plan->directory);

  if (plan->checks_program)
    must(is_as_checked(plan->argv[0], &plan->program_file), "confirm the owner and mode of", plan->argv[0]);
  for (int number = 1; number < 32; number++)
    if (streams->ignored_signals >> number & 1) signal(number, SIG_IGN);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  environ = plan->environment;
  (plan->mirrors_caller ? execvp : execv)(plan->argv[0], plan->argv);
  fail(errno == ENOENT || errno == ENOTDIR ? 127 : 126, "run", plan->argv[0]);
}

pid_t start_command(const struct plan *the_plan, const struct surroundings *its_surroundings,
                    const struct streams *its_streams, int failures) {
  plan = the_plan, around = its_surroundings, streams = its_streams, failure_pipe = failures;
  pid_t pid = spawn(plan->cgroup, become_command);
  if (pid > 0) setpgid(pid, pid); // so that a signal finds the group even if the child has not run yet
  return pid;
}
