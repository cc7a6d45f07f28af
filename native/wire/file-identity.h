// Without CAP_SYS_PTRACE, as in most containers, the kernel shows a process's folders and namespaces only to a thread
// whose file-system ids are that process's. The real, effective and saved ids stay root's, so that user can neither
// signal nor trace the thread.
#pragma once
#include <errno.h>
#include <sys/fsuid.h>
#include <sys/prctl.h>
#include <unistd.h>

// If this does not take, the kernel refuses what follows.
static inline void borrow_file_identity(uid_t uid, gid_t gid) {
  setfsgid(gid);
  setfsuid(uid);
}

// Keeps errno.
static inline void return_file_identity(void) {
  int error = errno;
  setfsuid(geteuid());
  setfsgid(getegid());
  prctl(PR_SET_DUMPABLE, 0); // a change of ids sets this to fs.suid_dumpable
  errno = error;
}
