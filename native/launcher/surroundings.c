// What a command takes from the caller's own process. It comes from the kernel, since a client can hold a descriptor
// for a directory that it could never enter.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define FOR_CHILDREN 2 // the first so many below
#define IOPRIO_OF_PROCESS 1
#define IS_REALTIME_IO(priority) ((priority) >> 13 == 1)

#define USER_NAMESPACE NAMESPACES // compared, and never entered

static const char *const namespaces[] = {
    "ns/pid_for_children", "ns/time_for_children", "ns/cgroup", "ns/ipc", "ns/uts", "ns/net", "ns/mnt", "ns/user"};
// The inode is 0 for a kind that this kernel lacks.
static struct stat own_namespaces[NAMESPACES + 1];

static bool same_file(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool note_own_namespaces(void) {
  char path[64];
  for (int i = 0; i <= NAMESPACES; i++) {
    snprintf(path, sizeof path, "/proc/self/%s", namespaces[i]);
    if (stat(path, &own_namespaces[i]) < 0 && errno != ENOENT) return false;
  }
  return true;
}

static bool shares_namespace(int process, int kind) {
  struct stat theirs;
  return own_namespaces[kind].st_ino == 0 ||
         (fstatat(process, namespaces[kind], &theirs, 0) == 0 && same_file(&own_namespaces[kind], &theirs));
}

static const char *take_the_rest(const struct plan *plan, struct surroundings *around) {
  int process = plan->caller_process;
  for (int i = 0; i < NAMESPACES; i++)
    if (!shares_namespace(process, i) &&
        (around->namespaces[i] = openat(process, namespaces[i], O_RDONLY | O_CLOEXEC)) < 0)
      return "one of your namespaces cannot be opened";
  if ((around->root = openat(process, "root", O_PATH | O_CLOEXEC)) < 0) return "your root directory cannot be opened";

  int oom = openat(process, "oom_score_adj", O_RDONLY | O_CLOEXEC);
  bool has_read =
      oom >= 0 && read(oom, around->oom_adjustment, sizeof around->oom_adjustment - 1) > 0 && close(oom) == 0;
  around->scheduling = sched_getscheduler(plan->caller_pid) & ~SCHED_RESET_ON_FORK;
  around->io_priority = syscall(SYS_ioprio_get, IOPRIO_OF_PROCESS, plan->caller_pid);
  if (!has_read || sched_getaffinity(plan->caller_pid, sizeof around->affinity, around->affinity) < 0)
    return "your scheduling cannot be read";

  // Last, and after the daemon's own look. A caller who has since made a user namespace could have built any mounts,
  // and there is no way back from one; so if it still shares ours, everything above is what root gave it.
  return shares_namespace(process, USER_NAMESPACE) ? NULL : "the caller has gone, or changed its user namespace";
}

static void prefer_hosts_path(const char *path, int directory) {
  struct stat theirs, hosts;
  int twin = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (twin < 0) return;
  if (fstat(directory, &theirs) == 0 && fstat(twin, &hosts) == 0 && same_file(&theirs, &hosts))
    dup3(twin, directory, O_CLOEXEC);
  close(twin);
}

const char *take_surroundings(const struct plan *plan, struct surroundings *around) {
  *around = (struct surroundings){.directory = -1, .root = -1};
  for (int i = 0; i < NAMESPACES; i++) around->namespaces[i] = -1;
  if (plan->directory) return NULL;

  around->directory = openat(plan->caller_process, "cwd", O_PATH | O_CLOEXEC);
  if (around->directory < 0) return "your directory cannot be opened";
  const char *failure = plan->mirrors_caller ? take_the_rest(plan, around) : NULL;
  struct stat process;
  if (fstat(plan->caller_process, &process) < 0 || process.st_uid != plan->caller.uid ||
      process.st_gid != plan->caller.gid)
    return "the caller has gone, or changed identity";
  if (plan->same_directory && !plan->mirrors_caller) prefer_hosts_path(plan->same_directory, around->directory);
  return failure;
}

static bool enter_namespaces(const struct surroundings *around, int first, int end) {
  for (int i = first; i < end; i++)
    if (around->namespaces[i] >= 0 && setns(around->namespaces[i], 0) < 0) return false;
  return true;
}

const char *enter_for_children(const struct surroundings *around) {
  return enter_namespaces(around, 0, FOR_CHILDREN) ? NULL : "your namespaces cannot be entered";
}

// Only what holds a process back is passed on. Real-time scheduling and shelter from the OOM killer need not be.
static bool take_on_scheduling(const struct surroundings *around) {
  bool is_lowly = around->scheduling == SCHED_BATCH || around->scheduling == SCHED_IDLE;
  return (write_file(AT_FDCWD, "/proc/self/oom_score_adj", around->oom_adjustment) || errno == EACCES) &&
         sched_setaffinity(0, sizeof around->affinity, around->affinity) == 0 &&
         (!is_lowly || sched_setscheduler(0, around->scheduling, &(struct sched_param){0}) == 0) &&
         (around->io_priority <= 0 || IS_REALTIME_IO(around->io_priority) ||
          syscall(SYS_ioprio_set, IOPRIO_OF_PROCESS, 0, around->io_priority) == 0);
}

const char *enter_surroundings(const struct plan *plan, const struct surroundings *around) {
  if (plan->mirrors_caller) {
    if (!take_on_scheduling(around)) return "your scheduling";
    if (!enter_namespaces(around, FOR_CHILDREN, NAMESPACES)) return "your namespaces";
    if (!enter_as(around->root, plan) || chroot(".") < 0) return "your root directory";
  }
  return around->directory < 0 || enter_as(around->directory, plan) ? NULL : "your directory";
}

// A copy kept by the launcher would keep a file system busy.
void release_surroundings(const struct surroundings *around) {
  if (around->directory >= 0) close(around->directory);
  if (around->root >= 0) close(around->root);
  for (int i = 0; i < NAMESPACES; i++)
    if (around->namespaces[i] >= 0) close(around->namespaces[i]);
}
