// What the kernel knows of the other end of a socket.
#include "addon.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

// Linux 6.5; its number is the same everywhere but on PA-RISC and SPARC.
#if !defined(SO_PEERPIDFD) && !defined(__hppa__) && !defined(__sparc__)
#define SO_PEERPIDFD 77
#endif

static napi_value describe_peer(napi_env env, struct ucred who, const gid_t *groups, size_t count) {
  napi_value peer;
  napi_create_object(env, &peer);
  set(env, peer, "pid", number(env, who.pid));
  set(env, peer, "uid", number(env, who.uid));
  set(env, peer, "gid", number(env, who.gid));
  set(env, peer, "groups", numbers(env, groups, count));
  return peer;
}

CALL(peer_of) {
  ARGUMENTS(1);
  int fd = integer_of(env, args[0]);
  struct ucred who;
  socklen_t who_size = sizeof who;
  if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &who, &who_size) < 0) return result(env, -1);

  // Given no room, the kernel says how much the groups need.
  socklen_t size = 0;
  int got = getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &size);
  if (got < 0 && errno != ERANGE) return result(env, -1);
  gid_t *groups = malloc(size + 1);
  if (!groups) return result(env, -1);
  got = getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size);
  napi_value peer;
  if (got < 0) {
    peer = result(env, -1);
  } else {
    peer = describe_peer(env, who, groups, size / sizeof *groups);
  }
  free(groups);
  return peer;
}

CALL(peer_pidfd) {
  ARGUMENTS(1);
  int pidfd;
  int got = getsockopt(integer_of(env, args[0]), SOL_SOCKET, SO_PEERPIDFD, &pidfd, &(socklen_t){sizeof pidfd});
  return result(env, got < 0 ? -1 : pidfd);
}

// From here on the kernel names the sender of each message, which is what proves that the pid is still the peer's.
CALL(open_pidfd) {
  ARGUMENTS(2);
  int fd = integer_of(env, args[0]);
  pid_t pid = integer_of(env, args[1]);
  const int on = 1;
  if (setsockopt(fd, SOL_SOCKET, SO_PASSCRED, &on, sizeof on) < 0) return result(env, -1);
  return result(env, syscall(SYS_pidfd_open, pid, 0));
}

CALL(has_exited) {
  ARGUMENTS(1);
  int pidfd = integer_of(env, args[0]);
  struct pollfd process = {.fd = pidfd, .events = POLLIN};
  int ready;
  do {
    ready = poll(&process, 1, 0);
  } while (ready < 0 && errno == EINTR);
  napi_value exited;
  napi_get_boolean(env, pidfd < 0 || ready != 0, &exited);
  return exited;
}
