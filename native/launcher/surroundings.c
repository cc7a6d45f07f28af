// What a command takes from the caller's own process. It comes from the kernel, since a client can hold a descriptor
// for a directory that it could never enter.
#include "launcher.h"
#include "wire/file-identity.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOR_CHILDREN 2 // the first so many below
#define LONGEST_OWN_PATH 64
#define CALLER_CHANGED "the caller has gone, or changed identity"

#define USER_NAMESPACE NAMESPACES // compared, and never entered

static const char *const namespaces[] = {
    "ns/pid_for_children", "ns/time_for_children", "ns/cgroup", "ns/ipc", "ns/uts", "ns/net", "ns/mnt", "ns/user"};
// The inode is 0 for a kind that this kernel lacks.
static struct stat own_namespaces[NAMESPACES + 1];

static bool same_file(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool note_own_namespaces(void) {
  for (int i = 0; i <= USER_NAMESPACE; i++) {
    char path[LONGEST_OWN_PATH];
    snprintf(path, sizeof path, "/proc/self/%s", namespaces[i]);
    if (stat(path, &own_namespaces[i]) == 0) continue;
    if (errno != ENOENT) return false;
  }
  return true;
}

static bool shares_namespace(int process, int kind) {
  if (own_namespaces[kind].st_ino == 0) return true;
  struct stat theirs;
  if (fstatat(process, namespaces[kind], &theirs, 0) < 0) return false;
  return same_file(&own_namespaces[kind], &theirs);
}

static bool take_namespaces(int process, struct surroundings *around) {
  for (int i = 0; i < NAMESPACES; i++) {
    if (shares_namespace(process, i)) continue;
    around->namespaces[i] = openat(process, namespaces[i], O_RDONLY | O_CLOEXEC);
    if (around->namespaces[i] < 0) return false;
  }
  return true;
}

static const char *take_the_rest(const struct plan *plan, struct surroundings *around) {
  int process = plan->caller_process;
  if (!take_namespaces(process, around)) return "one of your namespaces cannot be opened";
  around->root = openat(process, "root", O_PATH | O_CLOEXEC);
  if (around->root < 0) return "your root directory cannot be opened";

  // Last, and after the daemon's own look. A caller who has since made a user namespace could have built any mounts,
  // and there is no way back from one; so if it still shares ours, everything above is what root gave it.
  if (!shares_namespace(process, USER_NAMESPACE)) return "the caller has gone, or changed its user namespace";
  return NULL;
}

static const char *take_from_process(const struct plan *plan, struct surroundings *around) {
  around->directory = openat(plan->caller_process, "cwd", O_PATH | O_CLOEXEC);
  if (around->directory < 0) return "your directory cannot be opened";
  if (!plan->mirrors_caller) return NULL;
  return take_the_rest(plan, around);
}

static bool is_closed_to_root(int process) {
  char first;
  return readlinkat(process, "ns/mnt", &first, sizeof first) < 0 && errno == EACCES;
}

static bool are_same_directory(int one, int other) {
  struct stat first;
  struct stat second;
  if (fstat(one, &first) < 0) return false;
  if (fstat(other, &second) < 0) return false;
  return same_file(&first, &second);
}

static void prefer_hosts_path(const char *path, int directory) {
  int twin = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
  if (twin < 0) return;
  if (are_same_directory(directory, twin)) dup3(twin, directory, O_CLOEXEC);
  close(twin);
}

static bool is_still_the_caller(const struct plan *plan) {
  struct stat process;
  if (fstat(plan->caller_process, &process) < 0) return false;
  return process.st_uid == plan->caller.uid && process.st_gid == plan->caller.gid;
}

const char *take_surroundings(const struct plan *plan, struct surroundings *around) {
  *around = (struct surroundings){.directory = NO_DESCRIPTOR, .root = NO_DESCRIPTOR};
  for (int i = 0; i < NAMESPACES; i++) {
    around->namespaces[i] = NO_DESCRIPTOR;
  }
  if (!take_scheduling(plan, around)) return "your scheduling cannot be read";
  if (plan->directory) return is_still_the_caller(plan) ? NULL : CALLER_CHANGED;

  bool borrows = is_closed_to_root(plan->caller_process);
  if (borrows) borrow_file_identity(plan->caller.uid, plan->caller.gid);
  const char *failure = take_from_process(plan, around);
  if (borrows) return_file_identity();
  if (!is_still_the_caller(plan)) return CALLER_CHANGED;
  if (failure) return failure;
  if (plan->same_directory && !plan->mirrors_caller) prefer_hosts_path(plan->same_directory, around->directory);
  return NULL;
}

static bool enter_namespaces(const struct surroundings *around, int first, int end) {
  for (int i = first; i < end; i++) {
    if (around->namespaces[i] < 0) continue;
    if (setns(around->namespaces[i], 0) < 0) return false;
  }
  return true;
}

const char *enter_for_children(const struct surroundings *around) {
  if (!enter_namespaces(around, 0, FOR_CHILDREN)) return "your namespaces cannot be entered, which takes CAP_SYS_ADMIN";
  return NULL;
}

const char *enter_surroundings(const struct plan *plan, const struct surroundings *around) {
  if (!take_on_scheduling(plan, around)) return "your scheduling";
  if (plan->mirrors_caller) {
    if (!enter_namespaces(around, FOR_CHILDREN, NAMESPACES)) return "your namespaces, which takes CAP_SYS_ADMIN";
    if (!enter_as(around->root, plan)) return "your root directory";
    if (chroot(".") < 0) return "your root directory, which takes CAP_SYS_CHROOT";
  }
  if (around->directory < 0) return NULL;
  if (!enter_as(around->directory, plan)) return "your directory";
  return NULL;
}

// A copy kept by the launcher would keep a file system busy.
void release_surroundings(const struct surroundings *around) {
  if (around->directory >= 0) close(around->directory);
  if (around->root >= 0) close(around->root);
  for (int i = 0; i < NAMESPACES; i++) {
    if (around->namespaces[i] >= 0) close(around->namespaces[i]);
  }
}
