#include "rights.h"

#include <string.h>
#include <sys/socket.h>

union control {
  struct cmsghdr align;
  char space[CMSG_SPACE(KERNEL_MAX_PASSED * sizeof(int)) + CMSG_SPACE(sizeof(struct ucred))];
};

ssize_t send_with(int socket, const void *data, size_t length, const int *passed, size_t passed_count) {
  union control control = {0};
  struct iovec content = {(void *)data, length};
  struct msghdr message = {.msg_iov = &content, .msg_iovlen = 1};
  if (passed_count > 0) {
    size_t size = passed_count * sizeof(int);
    message.msg_control = &control;
    message.msg_controllen = CMSG_SPACE(size);
    control.align = (struct cmsghdr){.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(control.space + CMSG_LEN(0), passed, size);
  }
  return sendmsg(socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
}

ssize_t receive_with(int socket, void *data, size_t length, struct arrived *arrived) {
  union control control;
  struct iovec content = {data, length};
  struct msghdr message = {
      .msg_iov = &content, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
  arrived->passed_count = 0;
  ssize_t got = recvmsg(socket, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
  if (got < 0) return got;
  for (struct cmsghdr *part = CMSG_FIRSTHDR(&message); part; part = CMSG_NXTHDR(&message, part)) {
    size_t size = part->cmsg_len - CMSG_LEN(0);
    if (part->cmsg_type == SCM_RIGHTS && size <= sizeof arrived->passed) {
      memcpy(arrived->passed, CMSG_DATA(part), size);
      arrived->passed_count = size / sizeof(int);
    }
  }
  return got;
}
