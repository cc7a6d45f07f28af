// From root to the command, in order. Every step is checked, and any failure ends the child before the command runs.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <linux/keyctl.h>
#include <linux/sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int failure_pipe;

static _Noreturn void fail(int status, const char *action, const char *object) {
  dprintf(failure_pipe, "cannot %s %.300s: %s", action, object, strerror(errno));
  _exit(status);
}

static void must(bool done, const char *action, const char *object) {
  if (!done) fail(1, action, object);
}

static bool write_file(int folder, const char *path, const char *text) {
  int file = openat(folder, path, O_WRONLY | O_CLOEXEC);
  return file >= 0 && write(file, text, strlen(text)) == (ssize_t)strlen(text) && close(file) == 0;
}

static int compare_gids(const void *a, const void *b) {
  gid_t first = *(const gid_t *)a, second = *(const gid_t *)b;
  return (first > second) - (first < second);
}

static bool holds_exactly(const struct identity *who) {
  uid_t uids[3];
  gid_t gids[3], *held = calloc(who->group_count + 1, sizeof(gid_t));
  if (!held || getresuid(uids, uids + 1, uids + 2) < 0 || getresgid(gids, gids + 1, gids + 2) < 0) return false;
  for (int i = 0; i < 3; i++)
    if (uids[i] != who->uid || gids[i] != who->gid) return false;
  if (getgroups(who->group_count + 1, held) != (int)who->group_count) return false;
  qsort(held, who->group_count, sizeof(gid_t), compare_gids);
  qsort(who->groups, who->group_count, sizeof(gid_t), compare_gids);
  return memcmp(held, who->groups, who->group_count * sizeof(gid_t)) == 0;
}

static void become(const struct identity *who) {
  must(setgroups(who->group_count, who->groups) == 0, "set", "the groups");
  must(setresgid(who->gid, who->gid, who->gid) == 0, "set", "the gid");
  must(setresuid(who->uid, who->uid, who->uid) == 0, "set", "the uid");
  // setresuid leaves inheritable capabilities alone, and under some secure bits all of them.
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct none[2] = {0};
  must(who->uid == 0 || syscall(SYS_capset, &header, none) == 0, "drop", "root's capabilities");
  errno = EPERM;
  must(holds_exactly(who), "confirm", "the new identity");
}

// NFS treats root as nobody, so a directory that root may not enter is entered as the caller who is already in it.
static void enter_callers_directory(int directory, const struct identity *caller) {
  if (fchdir(directory) == 0) return;
  must(setgroups(caller->group_count, caller->groups) == 0, "set", "the groups");
  setfsgid(caller->gid);
  setfsuid(caller->uid);
  must(fchdir(directory) == 0, "enter", "your directory");
  setfsuid(0);
  setfsgid(0);
}

// The daemon's own session keyring may hold an administrator's keys.
static void leave_session_keyring(void) {
  if (syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, NULL) >= 0) return;
  must(errno == ENOSYS || errno == EPERM, "make", "a session keyring"); // a host without keyrings has none to leak
}

static _Noreturn void become_command(const struct plan *plan, const struct streams *streams) {
  for (char **tasks = plan->legacy_cgroups; *tasks; tasks++) must(write_file(AT_FDCWD, *tasks, "0"), "join", *tasks);
  if (plan->login_uid) must(write_file(AT_FDCWD, "/proc/self/loginuid", plan->login_uid), "set", "the audit login uid");
  must(setpriority(PRIO_PROCESS, 0, plan->nice) == 0, "set", "the nice value");
  leave_session_keyring();

  must(setpgid(0, 0) == 0, "make", "a process group");
  if (streams->terminal >= 0) must(tcsetpgrp(streams->terminal, getpid()) == 0, "take", "the terminal");
  for (int i = 0; i < 3; i++) must(dup2(streams->standard[i], i) == i, "pass", "a descriptor");
  umask(plan->umask);

  if (plan->root) must(chroot(plan->root) == 0 && chdir("/") == 0, "change root to", plan->root);
  if (!plan->directory) enter_callers_directory(streams->directory, &plan->caller);
  for (size_t i = 0; i < plan->limit_count; i++) must(setrlimit(i, &plan->limits[i]) == 0, "set", "a resource limit");
  become(&plan->target);
  if (plan->directory) must(chdir(plan->directory) == 0, "enter", plan->directory);

  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  execve(plan->argv[0], plan->argv, plan->environment);
  fail(errno == ENOENT || errno == ENOTDIR ? 127 : 126, "run", plan->argv[0]);
}

// Being born in a cgroup is quick and respects its pids.max; moving into one waits on the kernel for milliseconds.
static pid_t fork_into(const char *path) {
  int cgroup = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (cgroup < 0) return -1;
  struct clone_args birth = {.flags = CLONE_INTO_CGROUP, .exit_signal = SIGCHLD, .cgroup = cgroup};
  pid_t pid = syscall(SYS_clone3, &birth, sizeof birth);
  if (pid < 0 && (errno == ENOSYS || errno == E2BIG) && (pid = fork()) == 0)
    must(write_file(cgroup, "cgroup.procs", "0"), "join", path);
  if (pid > 0) close(cgroup);
  return pid;
}

pid_t start_command(const struct plan *plan, const struct streams *streams, int failures) {
  failure_pipe = failures;
  pid_t pid = plan->cgroup ? fork_into(plan->cgroup) : fork();
  if (pid == 0) become_command(plan, streams);
  if (pid > 0) setpgid(pid, pid); // so that a signal finds the group even if the child has not run yet
  return pid;
}
