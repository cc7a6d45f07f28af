#include "addon.h"

#include <fcntl.h>
#include <linux/keyctl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

CALL(take_read_lease) {
  ARGUMENTS(1);
  int fd = integer_of(env, args[0]);
  // A writer that arrives is announced with a signal. SIGIO would end the process; SIGURG is ignored.
  if (fcntl(fd, F_SETSIG, SIGURG) < 0) return result(env, -1);
  return result(env, fcntl(fd, F_SETLEASE, F_RDLCK));
}

CALL(lock_file) {
  ARGUMENTS(1);
  return result(env, flock(integer_of(env, args[0]), LOCK_EX | LOCK_NB));
}

CALL(set_file_identity) {
  ARGUMENTS(2);
  setfsgid(integer_of(env, args[1]));
  setfsuid(integer_of(env, args[0]));
  prctl(PR_SET_DUMPABLE, 0); // either call has reset it to fs.suid_dumpable
  return NULL;
}

CALL(leave_session_keyring) {
  (void)info;
  return result(env, syscall(SYS_keyctl, KEYCTL_JOIN_SESSION_KEYRING, NULL));
}

CALL(forbid_core_dumps) {
  (void)info;
  return result(env, prctl(PR_SET_DUMPABLE, 0));
}
