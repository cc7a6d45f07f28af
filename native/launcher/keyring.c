// Every command gets a new session keyring, since the daemon's may hold an administrator's keys. No process can join
// the caller's, but the caller can link it into the new one, which is opened to them for that moment.
#include "launcher.h"

#include <errno.h>
#include <linux/keyctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define USUAL_RIGHTS 0x3f030000 // all for whoever possesses it; view and read for its user
#define USER_MAY_WRITE 0x00040000

static long keyring;

const char *open_keyring(const struct plan *plan) {
  keyring = syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, NULL);
  // A host without keyrings has none to leak or to keep.
  if (keyring < 0 && errno != ENOSYS && errno != EPERM) return "no session keyring can be made";
  if (keyring > 0 && plan->mirrors_caller &&
      syscall(SYS_keyctl, KEYCTL_CHOWN, keyring, plan->caller.uid, plan->target.gid) < 0)
    return "you have used up your quota of keys; see /proc/key-users";
  if (!plan->keeps_keyring) return NULL;

  if (keyring > 0 && syscall(SYS_keyctl, KEYCTL_SETPERM, keyring, USUAL_RIGHTS | USER_MAY_WRITE) < 0)
    return "its session keyring cannot be opened";
  struct writer out = begin_frame("keyring", 1);
  put_text(&out, "serial");
  put_number(&out, keyring > 0 ? keyring : 0);
  return send_frame(plan->client, &out, NULL, 0, CLIENT_TIMEOUT_MS) ? NULL : "the caller has gone";
}

const char *close_keyring(const struct plan *plan) {
  bool is_open = plan->keeps_keyring && keyring > 0;
  return is_open && syscall(SYS_keyctl, KEYCTL_SETPERM, keyring, USUAL_RIGHTS) < 0
             ? "its session keyring cannot be closed"
             : NULL;
}
