#include "addon.h"
#include "wire/rights.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define FLAGS (SOCK_CLOEXEC | SOCK_NONBLOCK)

// A socket that is bound or connected to a path. A leading @ stands for the abstract namespace.
static int socket_at(napi_env env, napi_value name, int type, bool listening) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  char *path = string_of(env, name);
  size_t length = path ? strlen(path) : sizeof address.sun_path;
  if (length < sizeof address.sun_path) memcpy(address.sun_path, path, length);
  free(path);
  errno = ENAMETOOLONG;
  int fd = length < sizeof address.sun_path ? socket(AF_UNIX, type | FLAGS, 0) : -1;
  if (fd < 0) return -1;
  if (address.sun_path[0] == '@') address.sun_path[0] = '\0';
  socklen_t size = offsetof(struct sockaddr_un, sun_path) + length;
  struct sockaddr *to = (struct sockaddr *)&address;
  if (listening ? bind(fd, to, size) == 0 && listen(fd, SOMAXCONN) == 0 : connect(fd, to, size) == 0) return fd;
  int error = errno;
  close(fd);
  errno = error;
  return -1;
}

CALL(listen_at) {
  ARGUMENTS(1);
  return result(env, socket_at(env, args[0], SOCK_STREAM, true));
}

CALL(connect_datagram) {
  ARGUMENTS(1);
  return result(env, socket_at(env, args[0], SOCK_DGRAM, false));
}

CALL(accept_from) {
  ARGUMENTS(1);
  return result(env, accept4(integer_of(env, args[0]), NULL, NULL, FLAGS));
}

CALL(socket_pair) {
  (void)info;
  int ends[2];
  return socketpair(AF_UNIX, SOCK_STREAM | FLAGS, 0, ends) < 0 ? result(env, -1) : numbers(env, (uint32_t *)ends, 2);
}

CALL(send_bytes) {
  ARGUMENTS(3);
  void *data;
  size_t length;
  uint32_t count;
  int passed[KERNEL_MAX_PASSED];
  if (napi_get_buffer_info(env, args[1], &data, &length) != napi_ok ||
      napi_get_array_length(env, args[2], &count) != napi_ok || count > KERNEL_MAX_PASSED)
    return number(env, -EINVAL);
  for (uint32_t i = 0; i < count; i++) passed[i] = integer_of(env, element(env, args[2], i));
  return result(env, send_with(integer_of(env, args[0]), data, length, passed, count));
}

CALL(receive_bytes) {
  ARGUMENTS(2);
  void *data;
  size_t length;
  if (napi_get_buffer_info(env, args[1], &data, &length) != napi_ok) return number(env, -EINVAL);
  struct arrived arrived;
  ssize_t got = receive_with(integer_of(env, args[0]), data, length, &arrived);
  if (got < 0) return result(env, got);
  napi_value received;
  napi_create_object(env, &received);
  set(env, received, "length", number(env, got));
  set(env, received, "passed", numbers(env, (uint32_t *)arrived.passed, arrived.passed_count));
  set(env, received, "sender", number(env, arrived.sender));
  return received;
}

CALL(shut_down) {
  ARGUMENTS(1);
  return result(env, shutdown(integer_of(env, args[0]), SHUT_RDWR));
}
