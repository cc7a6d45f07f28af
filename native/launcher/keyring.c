// Every command gets a new session keyring, since the daemon's may hold an administrator's keys. No process can join
// the caller's, but the caller can link it into the new one, which is opened to them for that moment.
#include "launcher.h"
#include "wire/file-identity.h"

#include <errno.h>
#include <linux/keyctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define USUAL_RIGHTS 0x3f030000 // all for whoever possesses it; view and read for its user
#define USER_MAY_WRITE 0x00040000
#define NO_KEYRING 0
#define UNCHANGED ((uid_t)(-1))

// Without CAP_SYS_ADMIN, only a keyring's owner may do this.
static bool set_rights(const struct plan *plan, long keyring, unsigned long rights) {
  if (syscall(SYS_keyctl, KEYCTL_SETPERM, keyring, rights) == 0) return true;
  borrow_file_identity(plan->caller.uid, plan->caller.gid);
  bool is_set = syscall(SYS_keyctl, KEYCTL_SETPERM, keyring, rights) == 0;
  return_file_identity();
  return is_set;
}

// A new keyring belongs to the real uid. For that moment the caller could signal this process, which would only keep
// their own command from starting.
static long join_new_keyring_of(uid_t owner) {
  uid_t own = getuid();
  if (setresuid(owner, UNCHANGED, UNCHANGED) < 0) return -1;
  long keyring = syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, NULL);
  if (setresuid(own, UNCHANGED, UNCHANGED) < 0) return -1;
  return keyring;
}

// Giving a keyring away takes CAP_SYS_ADMIN. Without that, it is replaced by one that is the caller's from the start.
static long give_to_caller(const struct plan *plan, long keyring) {
  if (syscall(SYS_keyctl, KEYCTL_CHOWN, keyring, plan->caller.uid, plan->target.gid) == 0) return keyring;
  if (errno != EACCES) return -1;
  return join_new_keyring_of(plan->caller.uid);
}

static const char *offer_to_caller(const struct plan *plan, long keyring) {
  if (keyring != NO_KEYRING) {
    if (!set_rights(plan, keyring, USUAL_RIGHTS | USER_MAY_WRITE)) return "its session keyring cannot be opened";
  }
  struct writer out = begin_frame("keyring", 1);
  put_text(&out, "serial");
  put_number(&out, keyring);
  if (!send_frame(plan->client, &out, NULL, 0, CLIENT_TIMEOUT_MS)) return "the caller has gone";
  return NULL;
}

const char *open_keyring(const struct plan *plan, long *keyring) {
  *keyring = syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, NULL);
  if (*keyring < 0) {
    // A host without keyrings has none to leak or to keep.
    if (errno != ENOSYS && errno != EPERM) return "no session keyring can be made";
    *keyring = NO_KEYRING;
  }
  if (*keyring != NO_KEYRING && plan->mirrors_caller) {
    *keyring = give_to_caller(plan, *keyring);
    if (*keyring < 0 && errno == EDQUOT) return "you have used up your quota of keys; see /proc/key-users";
    if (*keyring < 0) return "its session keyring cannot be made yours";
  }
  if (!plan->keeps_keyring) return NULL;
  return offer_to_caller(plan, *keyring);
}

const char *close_keyring(const struct plan *plan, long keyring) {
  if (!plan->keeps_keyring || keyring == NO_KEYRING) return NULL;
  if (!set_rights(plan, keyring, USUAL_RIGHTS)) return "its session keyring cannot be closed";
  return NULL;
}

// In the child, as the target. A kept keyring brings whatever the caller had linked. A command can do without, as it
// must on a host with no keyrings or for a target whose quota of keys is used up.
void link_user_keyring(const struct plan *plan) {
  if (plan->keeps_keyring) return;
  syscall(SYS_keyctl, KEYCTL_LINK, KEY_SPEC_USER_KEYRING, KEY_SPEC_SESSION_KEYRING);
}
