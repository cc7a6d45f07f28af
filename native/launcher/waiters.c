// Reads in /proc whether any thread sleeps in a system call that input on a terminal would end.
// Whatever comes from a process's registers or memory is untrusted, and serves only as a number.
#include "keyboard.h"
#include "launcher.h"
#include "wire/relay.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

// One search looks at no more processes, threads and descriptors than this.
#define MOST_STEPS 100000
#define MOST_DESCRIPTORS 1024
// How far op may run within op, and an epoll set lie within another.
#define DEEPEST 4
// During a paste, only the process that took the last line is looked at.
#define PASTE_MS 10
#define LONGEST_LINE 256
#define INPUT (POLLIN | POLLRDNORM)

struct thread {
  int folder;
  dev_t terminal;
  int nesting;
};

static int steps_left;

static enum verdict search(dev_t terminal, int nesting);

static bool take_step(void) {
  if (steps_left == 0) return false;
  steps_left--;
  return true;
}

static enum verdict higher(enum verdict a, enum verdict b) {
  return a > b ? a : b;
}

static int open_in(int folder, const char *prefix, int number, int flags) {
  char path[LONGEST_LINE];
  snprintf(path, sizeof path, "%s/%d", prefix, number);
  return openat(folder, path, flags | O_CLOEXEC);
}

static bool read_at(int folder, const char *name, unsigned long offset, void *into, size_t longest) {
  int file = openat(folder, name, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  ssize_t length = pread64(file, into, longest, offset);
  close(file);
  return length > 0;
}

// False unless the descriptor is open for reading, which its link's mode tells.
static bool describe(int folder, int descriptor, struct statx *file) {
  char path[LONGEST_LINE];
  snprintf(path, sizeof path, "fd/%d", descriptor);
  if (statx(folder, path, AT_SYMLINK_NOFOLLOW, STATX_MODE, file) < 0) return false;
  if (!(file->stx_mode & S_IRUSR)) return false;
  return statx(folder, path, AT_STATX_DONT_SYNC, STATX_TYPE, file) == 0;
}

// 0 for what is no character device.
static dev_t device_of(int folder, int descriptor) {
  struct statx file;
  if (!describe(folder, descriptor, &file) || !S_ISCHR(file.stx_mode)) return 0;
  return makedev(file.stx_rdev_major, file.stx_rdev_minor);
}

// The terminal itself, /dev/tty, or an epoll set that holds one of them.
static bool leads_to_terminal(const struct thread *thread, int descriptor, int depth) {
  if (descriptor < 0 || depth > DEEPEST || !take_step()) return false;
  struct statx file;
  if (!describe(thread->folder, descriptor, &file)) return false;
  if (S_ISCHR(file.stx_mode)) {
    dev_t device = makedev(file.stx_rdev_major, file.stx_rdev_minor);
    return device == thread->terminal || device == makedev(TTYAUX_MAJOR, 0);
  }
  if (S_ISSOCK(file.stx_mode) || S_ISFIFO(file.stx_mode)) return false;

  FILE *members = fdopen(open_in(thread->folder, "fdinfo", descriptor, O_RDONLY), "r");
  if (!members) return false;
  bool found = false;
  char line[LONGEST_LINE];
  while (!found && take_step() && fgets(line, sizeof line, members)) {
    int member;
    unsigned events;
    if (sscanf(line, "tfd: %d events: %x", &member, &events) != 2) continue;
    found = (events & INPUT) && leads_to_terminal(thread, member, depth + 1);
  }
  fclose(members);
  return found;
}

static enum verdict judge_poll(const struct thread *thread, unsigned long address, unsigned count) {
  struct pollfd waits[MOST_DESCRIPTORS] = {0};
  if (count == 0) return NOT_WAITING;
  if (count > MOST_DESCRIPTORS) return UNKNOWN;
  if (!read_at(thread->folder, "mem", address, waits, count * sizeof *waits)) return UNKNOWN;
  for (unsigned i = 0; i < count; i++) {
    if (!(waits[i].events & INPUT) || !leads_to_terminal(thread, waits[i].fd, 0)) continue;
    if (!(waits[i].events & POLL_ON_BEHALF) || i + 1 == count) return WAITING;
    return search(device_of(thread->folder, waits[i + 1].fd), thread->nesting + 1);
  }
  return NOT_WAITING;
}

static enum verdict judge_select(const struct thread *thread, unsigned count, unsigned long address) {
  unsigned long readers[MOST_DESCRIPTORS / LONG_BIT] = {0};
  if (count == 0 || address == 0) return NOT_WAITING;
  if (count > MOST_DESCRIPTORS) count = MOST_DESCRIPTORS;
  if (!read_at(thread->folder, "mem", address, readers, sizeof readers)) return UNKNOWN;
  for (unsigned i = 0; i < count; i++) {
    bool is_set = (readers[i / LONG_BIT] >> (i % LONG_BIT)) & 1;
    if (is_set && leads_to_terminal(thread, i, 0)) return WAITING;
  }
  return NOT_WAITING;
}

// After a stop, a poll or a sleep goes on under another number, with its arguments still in place.
static enum verdict judge_restarted(const struct thread *thread, unsigned long first, unsigned long second) {
  char place[LONGEST_LINE] = {0};
  if (!read_at(thread->folder, "wchan", 0, place, sizeof place - 1) || place[0] == '0') return UNKNOWN;
  return strstr(place, "poll") ? judge_poll(thread, first, second) : NOT_WAITING;
}

static enum verdict judge_call(const struct thread *thread, long call, unsigned long first, unsigned long second) {
  switch (call) {
#ifdef SYS_epoll_wait
  case SYS_epoll_wait:
#endif
#ifdef SYS_epoll_pwait2
  case SYS_epoll_pwait2:
#endif
  case SYS_epoll_pwait:
  case SYS_read:
  case SYS_readv:
  case SYS_splice:
    return leads_to_terminal(thread, first, 0) ? WAITING : NOT_WAITING;
#ifdef SYS_poll
  case SYS_poll:
#endif
#ifdef SYS_ppoll_time64
  case SYS_ppoll_time64:
#endif
  case SYS_ppoll:
    return judge_poll(thread, first, second);
#if defined(SYS__newselect)
  case SYS__newselect:
#elif defined(SYS_select)
  case SYS_select:
#endif
#ifdef SYS_pselect6_time64
  case SYS_pselect6_time64:
#endif
  case SYS_pselect6:
    return judge_select(thread, first, second);
  case SYS_restart_syscall:
    return judge_restarted(thread, first, second);
  case SYS_io_uring_enter:
    return UNKNOWN;
  default:
    return NOT_WAITING;
  }
}

static enum verdict judge_thread(const struct thread *thread) {
  char line[LONGEST_LINE] = {0};
  if (!read_at(thread->folder, "syscall", 0, line, sizeof line - 1)) {
    bool has_gone = errno == ESRCH || faccessat(thread->folder, "stat", F_OK, 0) < 0;
    return has_gone ? NOT_WAITING : UNKNOWN;
  }
  long call;
  unsigned long long first;
  unsigned long long second;
  unsigned long long stack;
  // A thread that is running, or asleep outside any call, has fewer fields.
  if (sscanf(line, "%ld %llx %llx %*x %*x %*x %*x %llx", &call, &first, &second, &stack) != 4) return NOT_WAITING;
  // A program of another word size numbers its calls differently.
  bool is_wide = stack > UINT32_MAX;
  if (is_wide != (sizeof(long) > sizeof(uint32_t))) return UNKNOWN;
  return judge_call(thread, call, first, second);
}

// The foreground job may, and so may a process that has left the session with the terminal as its input, as su -c does.
static bool may_read(int process, dev_t terminal) {
  char line[LONGEST_LINE] = {0};
  if (!read_at(process, "stat", 0, line, sizeof line - 1)) return false;
  const char *after_name = strrchr(line, ')');
  if (!after_name) return false;
  int group;
  int controlling;
  int foreground;
  if (sscanf(after_name, ") %*c %*d %d %*d %d %d", &group, &controlling, &foreground) != 3) return false;
  if (controlling == 0) return device_of(process, STDIN_FILENO) == terminal;
  return (unsigned)controlling == terminal && group == foreground;
}

static enum verdict judge_threads(int process, dev_t terminal, int nesting) {
  DIR *threads = fdopendir(openat(process, "task", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!threads) return NOT_WAITING;
  enum verdict verdict = NOT_WAITING;
  while (verdict != WAITING && take_step()) {
    struct dirent *each = readdir(threads);
    if (!each) break;
    struct thread thread = {open_in(process, "task", atoi(each->d_name), O_PATH), terminal, nesting};
    if (thread.folder < 0) continue;
    verdict = higher(verdict, judge_thread(&thread));
    close(thread.folder);
  }
  closedir(threads);
  return verdict;
}

static enum verdict judge_process(pid_t pid, dev_t terminal, int nesting) {
  int process = open_in(AT_FDCWD, "/proc", pid, O_PATH);
  if (process < 0) return NOT_WAITING;
  enum verdict verdict = may_read(process, terminal) ? judge_threads(process, terminal, nesting) : NOT_WAITING;
  close(process);
  return verdict;
}

static enum verdict search(dev_t terminal, int nesting) {
  static pid_t last_waiter[DEEPEST];
  static int64_t found_at[DEEPEST];
  if (terminal == 0) return NOT_WAITING;
  if (nesting == DEEPEST) return UNKNOWN;
  enum verdict verdict = judge_process(last_waiter[nesting], terminal, nesting);
  if (verdict == WAITING) found_at[nesting] = now_ms();
  if (verdict == WAITING || now_ms() - found_at[nesting] < PASTE_MS) return verdict;

  DIR *all = opendir("/proc");
  if (!all) return UNKNOWN;
  while (verdict != WAITING && take_step()) {
    struct dirent *each = readdir(all);
    if (!each) break;
    pid_t pid = atoi(each->d_name);
    if (pid > 0) verdict = higher(verdict, judge_process(pid, terminal, nesting));
    if (verdict == WAITING) last_waiter[nesting] = pid;
  }
  closedir(all);
  return verdict;
}

enum verdict find_waiter(dev_t terminal) {
  steps_left = MOST_STEPS;
  enum verdict verdict = search(terminal, 0);
  return steps_left == 0 ? higher(verdict, UNKNOWN) : verdict;
}
