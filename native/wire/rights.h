// One system call's worth of bytes on a Unix socket, with descriptors.
#pragma once
#include <sys/types.h>

// The kernel's most for one message.
#define KERNEL_MAX_PASSED 253

struct arrived {
  int passed[KERNEL_MAX_PASSED];
  size_t passed_count;
};

// Neither blocks. Both return what sendmsg and recvmsg do.
ssize_t send_with(int socket, const void *data, size_t length, const int *passed, size_t passed_count);
ssize_t receive_with(int socket, void *data, size_t length, struct arrived *arrived);
