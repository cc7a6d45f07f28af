#include "addon.h"
#include "wire/rights.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define FLAGS (SOCK_CLOEXEC | SOCK_NONBLOCK)

// Returns the size of the address, or -1. A leading @ stands for the abstract namespace.
static int fill_address(napi_env env, napi_value name, struct sockaddr_un *address) {
  char *path = string_of(env, name);
  if (!path) return -1;
  size_t length = strlen(path);
  if (length >= sizeof address->sun_path) {
    free(path);
    return -1;
  }
  memcpy(address->sun_path, path, length);
  free(path);
  if (address->sun_path[0] == '@') address->sun_path[0] = '\0';
  return offsetof(struct sockaddr_un, sun_path) + length;
}

static int attach(int fd, const struct sockaddr *address, socklen_t size, bool listening) {
  if (!listening) return connect(fd, address, size);
  if (bind(fd, address, size) < 0) return -1;
  return listen(fd, SOMAXCONN);
}

// A socket that is bound or connected to a path.
static int socket_at(napi_env env, napi_value name, int type, bool listening) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  int size = fill_address(env, name, &address);
  if (size < 0) {
    errno = ENAMETOOLONG;
    return -1;
  }
  int fd = socket(AF_UNIX, type | FLAGS, 0);
  if (fd < 0) return -1;
  if (attach(fd, (struct sockaddr *)&address, size, listening) < 0) {
    int error = errno;
    close(fd);
    errno = error;
    return -1;
  }
  return fd;
}

CALL(listen_at) {
  ARGUMENTS(1);
  return result(env, socket_at(env, args[0], SOCK_STREAM, true));
}

CALL(connect_stream) {
  ARGUMENTS(1);
  return result(env, socket_at(env, args[0], SOCK_STREAM, false));
}

CALL(connect_datagram) {
  ARGUMENTS(1);
  return result(env, socket_at(env, args[0], SOCK_DGRAM, false));
}

CALL(accept_from) {
  ARGUMENTS(1);
  int fd = accept4(integer_of(env, args[0]), NULL, NULL, FLAGS);
  // Otherwise the kernel discards an out-of-band byte as we read, and closes any descriptors that came with it.
  if (fd >= 0) setsockopt(fd, SOL_SOCKET, SO_OOBINLINE, &(int){1}, sizeof(int));
  return result(env, fd);
}

CALL(socket_pair) {
  (void)info;
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | FLAGS, 0, ends) < 0) return result(env, -1);
  return numbers(env, (uint32_t *)ends, sizeof ends / sizeof *ends);
}

CALL(send_bytes) {
  ARGUMENTS(3);
  void *data;
  size_t length;
  uint32_t count;
  int passed[KERNEL_MAX_PASSED];
  if (napi_get_buffer_info(env, args[1], &data, &length) != napi_ok) return number(env, -EINVAL);
  if (napi_get_array_length(env, args[2], &count) != napi_ok) return number(env, -EINVAL);
  if (count > KERNEL_MAX_PASSED) return number(env, -EINVAL);
  for (uint32_t i = 0; i < count; i++) {
    passed[i] = integer_of(env, element(env, args[2], i));
  }
  return result(env, send_with(integer_of(env, args[0]), data, length, passed, count));
}

// Looks before it reads, and leaves descriptors in the socket: closing one can block for as long as its sender likes.
CALL(receive_bytes) {
  ARGUMENTS(2);
  int fd = integer_of(env, args[0]);
  struct iovec content;
  if (napi_get_buffer_info(env, args[1], &content.iov_base, &content.iov_len) != napi_ok) return number(env, -EINVAL);
  struct msghdr message = {.msg_iov = &content, .msg_iovlen = 1};
  union {
    struct cmsghdr header;
    char space[CMSG_SPACE(sizeof(struct ucred))];
  } control = {0};
  int names_sender = 0;
  getsockopt(fd, SOL_SOCKET, SO_PASSCRED, &names_sender, &(socklen_t){sizeof names_sender});
  if (names_sender) {
    message.msg_control = &control;
    message.msg_controllen = sizeof control;
  }

  ssize_t got = recvmsg(fd, &message, MSG_DONTWAIT | MSG_PEEK);
  if (got > 0 && (message.msg_flags & MSG_CTRUNC)) return number(env, -EBADMSG);
  if (got > 0) got = recv(fd, content.iov_base, got, MSG_DONTWAIT);
  if (got < 0) return result(env, got);
  struct ucred sender;
  memcpy(&sender, control.space + CMSG_LEN(0), sizeof sender);
  napi_value received;
  napi_create_object(env, &received);
  set(env, received, "length", number(env, got));
  set(env, received, "sender", number(env, sender.pid));
  return received;
}
