// Everything that a command with a time limit has started, in whatever process group or session. The launcher adopts
// the orphans among them, so each has the launcher for an ancestor as long as it lives.
#include "launcher.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

// A deeper process is reached in a later round, once those above it have died.
#define DEEPEST 256
#define ROUND_MS 5
// A process that is stuck in the kernel dies when it comes back, and is not waited for.
#define PATIENCE_MS 5000
// Enough of /proc/PID/stat to hold the parent.
#define START_OF_STAT 256
#define ANY_CHILD (-1)

bool adopt_orphans(void) {
  return prctl(PR_SET_CHILD_SUBREAPER, 1) == 0;
}

void reap_orphans(pid_t command) {
  for (;;) {
    siginfo_t ended = {0};
    if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) < 0) return;
    if (ended.si_pid == 0 || ended.si_pid == command) return;
    waitpid(ended.si_pid, NULL, 0);
  }
}

// 0 for a process that has gone.
static pid_t parent_in(int folder, const char *stat_path) {
  char line[START_OF_STAT] = {0};
  int file = openat(folder, stat_path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  ssize_t length = read(file, line, sizeof line - 1);
  close(file);
  if (length <= 0) return 0;
  // The name in brackets is the process's own choice, and may hold brackets.
  const char *after_name = strrchr(line, ')');
  if (!after_name) return 0;
  pid_t parent = 0;
  if (sscanf(after_name, ") %*c %d", &parent) != 1) return 0;
  return parent;
}

static bool is_descendant(int process) {
  pid_t ancestor = parent_in(process, "stat");
  for (int depth = 0; depth < DEEPEST && ancestor > 0; depth++) {
    if (ancestor == getpid()) return true;
    char path[sizeof "/proc//stat" + LONGEST_NUMBER];
    snprintf(path, sizeof path, "/proc/%d/stat", ancestor);
    ancestor = parent_in(AT_FDCWD, path);
  }
  return false;
}

// The signal goes through the open folder, which cannot come to name another process.
void signal_descendants(int number) {
  DIR *all = opendir("/proc");
  if (!all) return;
  for (struct dirent *each = readdir(all); each; each = readdir(all)) {
    if (atoi(each->d_name) <= 0) continue;
    int process = openat(dirfd(all), each->d_name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (process < 0) continue;
    if (is_descendant(process)) syscall(SYS_pidfd_send_signal, process, number, NULL, 0);
    close(process);
  }
  closedir(all);
}

// True if some are still alive.
static bool reap_children(void) {
  pid_t reaped;
  do {
    reaped = waitpid(ANY_CHILD, NULL, WNOHANG);
  } while (reaped > 0);
  return reaped == 0;
}

void kill_descendants(void) {
  int64_t deadline = now_ms() + PATIENCE_MS;
  while (reap_children()) {
    if (now_ms() >= deadline) return;
    signal_descendants(SIGKILL);
    poll(NULL, 0, ROUND_MS);
  }
}
