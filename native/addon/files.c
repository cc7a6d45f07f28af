#include "addon.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/keyctl.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MOST_FILES 128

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

struct file_state {
  uint64_t device;
  uint64_t inode;
  int64_t size;
  int64_t changed_seconds;
  int64_t changed_nanoseconds;
  int64_t error;
};

static struct file_state state_of(const char *path) {
  struct stat file;
  if (stat(path, &file) < 0) return (struct file_state){.error = errno};
  return (struct file_state){file.st_dev, file.st_ino, file.st_size, file.st_ctim.tv_sec, file.st_ctim.tv_nsec, 0};
}

CALL(state_of_files) {
  ARGUMENTS(1);
  char *paths;
  size_t length;
  if (napi_get_buffer_info(env, args[0], (void **)&paths, &length) != napi_ok) return number(env, -EINVAL);
  if (length == 0 || paths[length - 1] != '\0') return number(env, -EINVAL);
  struct file_state states[MOST_FILES];
  size_t count = 0;
  for (const char *path = paths; path < paths + length; path += strlen(path) + 1) {
    if (count == MOST_FILES) return number(env, -E2BIG);
    states[count] = state_of(path);
    count++;
  }
  napi_value text;
  napi_status status = napi_create_string_latin1(env, (char *)states, count * sizeof *states, &text);
  return status == napi_ok ? text : number(env, -ENOMEM);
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
