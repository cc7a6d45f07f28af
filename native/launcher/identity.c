#include "launcher.h"

#include <errno.h>
#include <grp.h>
#include <linux/capability.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/syscall.h>
#include <unistd.h>

// Real, effective and saved.
#define IDS_HELD 3
#define ROOT 0

static int compare_gids(const void *a, const void *b) {
  gid_t first = *(const gid_t *)a;
  gid_t second = *(const gid_t *)b;
  if (first < second) return -1;
  return first > second;
}

static bool holds_ids(const struct identity *who) {
  uid_t uids[IDS_HELD];
  gid_t gids[IDS_HELD];
  if (getresuid(&uids[0], &uids[1], &uids[2]) < 0) return false;
  if (getresgid(&gids[0], &gids[1], &gids[2]) < 0) return false;
  for (int i = 0; i < IDS_HELD; i++) {
    if (uids[i] != who->uid) return false;
    if (gids[i] != who->gid) return false;
  }
  return true;
}

static bool holds_exactly(const struct identity *who) {
  // One more, so that a group too many is seen.
  size_t room = who->group_count + 1;
  gid_t *held = calloc(room, sizeof(gid_t));
  if (!held) return false;
  if (!holds_ids(who)) return false;
  if (getgroups(room, held) != (int)who->group_count) return false;
  qsort(held, who->group_count, sizeof(gid_t), compare_gids);
  qsort(who->groups, who->group_count, sizeof(gid_t), compare_gids);
  return memcmp(held, who->groups, who->group_count * sizeof(gid_t)) == 0;
}

// setresuid leaves inheritable capabilities alone, and under some secure bits all of them.
static bool drop_capabilities(void) {
  struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
  struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};
  return syscall(SYS_capset, &header, none) == 0;
}

// Sets the groups, the gid and the uid, and reads them back.
bool become(const struct identity *who) {
  if (setgroups(who->group_count, who->groups) < 0) return false;
  if (setresgid(who->gid, who->gid, who->gid) < 0) return false;
  if (setresuid(who->uid, who->uid, who->uid) < 0) return false;
  if (who->uid != ROOT) {
    if (!drop_capabilities()) return false;
  }
  errno = EPERM;
  return holds_exactly(who);
}

// Sets the effective ids alone, so that there is a way back, and nobody but root can signal or trace this process.
bool act_as(const struct identity *who) {
  if (seteuid(ROOT) < 0) return false;
  if (setgroups(who->group_count, who->groups) < 0) return false;
  if (setegid(who->gid) < 0) return false;
  if (seteuid(who->uid) < 0) return false;
  errno = EPERM;
  return geteuid() == who->uid && getegid() == who->gid && getgroups(0, NULL) == (int)who->group_count;
}

static bool enter_with_rights_of(int directory, const struct identity *who) {
  if (setgroups(who->group_count, who->groups) < 0) return false;
  setfsgid(who->gid);
  setfsuid(who->uid);
  bool entered = fchdir(directory) == 0;
  setfsuid(ROOT);
  setfsgid(ROOT);
  return entered;
}

// NFS treats root as nobody, so a directory that root may not enter is entered as the caller who is already in it.
// A caller who is there by a group that NFS does not send is let in by the groups that they are about to get.
bool enter_as(int directory, const struct plan *plan) {
  if (fchdir(directory) == 0) return true;
  if (enter_with_rights_of(directory, &plan->caller)) return true;
  return enter_with_rights_of(directory, &plan->target);
}
