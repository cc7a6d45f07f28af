#include "launcher.h"

#include <errno.h>
#include <grp.h>
#include <linux/capability.h>
#include <stdlib.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/syscall.h>
#include <unistd.h>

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

// Sets the groups, the gid and the uid, and reads them back.
bool become(const struct identity *who) {
  if (setgroups(who->group_count, who->groups) < 0 || setresgid(who->gid, who->gid, who->gid) < 0 ||
      setresuid(who->uid, who->uid, who->uid) < 0)
    return false;
  // setresuid leaves inheritable capabilities alone, and under some secure bits all of them.
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct none[2] = {0};
  if (who->uid != 0 && syscall(SYS_capset, &header, none) < 0) return false;
  errno = EPERM;
  return holds_exactly(who);
}

static bool enter_with_rights_of(int directory, const struct identity *who) {
  if (setgroups(who->group_count, who->groups) < 0) return false;
  setfsgid(who->gid);
  setfsuid(who->uid);
  bool entered = fchdir(directory) == 0;
  setfsuid(0);
  setfsgid(0);
  return entered;
}

// NFS treats root as nobody, so a directory that root may not enter is entered as the caller who is already in it.
// A caller who is there by a group that NFS does not send is let in by the groups that they are about to get.
bool enter_as(int directory, const struct plan *plan) {
  return fchdir(directory) == 0 || enter_with_rights_of(directory, &plan->caller) ||
         enter_with_rights_of(directory, &plan->target);
}
