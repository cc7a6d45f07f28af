#include "format.h"
#include "rights.h"
#include "wire.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define MS_PER_SECOND 1000
#define NS_PER_MS 1000000

int64_t now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * MS_PER_SECOND + now.tv_nsec / NS_PER_MS;
}

static int64_t deadline_after(int timeout_ms) {
  return timeout_ms == FOREVER ? FOREVER : now_ms() + timeout_ms;
}

// After a call that failed: waits until it is worth trying again.
static bool wait_for(int socket, short event, int64_t deadline) {
  if (errno != EAGAIN && errno != EINTR) return false;
  int64_t left = FOREVER;
  if (deadline != FOREVER) {
    left = deadline - now_ms();
    if (left <= 0) return false;
  }
  struct pollfd wanted = {.fd = socket, .events = event};
  return poll(&wanted, 1, (int)left) != 0;
}

static bool send_content(int socket, struct writer *out, const int *passed, size_t passed_count, int64_t deadline) {
  if (out->failed) return false;
  uint8_t *data = content_of(out);
  uint32_t header = htonl(out->length - HEADER_SIZE);
  memcpy(data, &header, HEADER_SIZE);
  size_t done = 0;
  while (done < out->length) {
    size_t passed_now = done == 0 ? passed_count : 0; // descriptors go with the first byte
    ssize_t sent = send_with(socket, data + done, out->length - done, passed, passed_now);
    if (sent < 0) {
      if (!wait_for(socket, POLLOUT, deadline)) return false;
      continue;
    }
    done += sent;
  }
  return true;
}

bool send_frame(int socket, struct writer *out, const int *passed, size_t passed_count, int timeout_ms) {
  bool good = send_content(socket, out, passed, passed_count, deadline_after(timeout_ms));
  explicit_bzero(content_of(out), out->length); // it may hold a password
  free(out->large);
  return good;
}

static void keep_descriptors(struct frame *frame, const struct arrived *arrived) {
  for (size_t i = 0; i < arrived->passed_count; i++) {
    if (frame->passed_count < MAX_PASSED) {
      frame->passed[frame->passed_count] = arrived->passed[i];
      frame->passed_count++;
    } else {
      close(arrived->passed[i]);
      frame->malformed = true;
    }
  }
}

static bool receive_exactly(int socket, void *into, size_t length, struct frame *frame, int64_t deadline) {
  size_t done = 0;
  while (done < length) {
    struct arrived arrived;
    ssize_t got = receive_with(socket, (char *)into + done, length - done, &arrived);
    if (got == 0) return false;
    if (got < 0) {
      if (!wait_for(socket, POLLIN, deadline)) return false;
      continue;
    }
    done += got;
    keep_descriptors(frame, &arrived);
  }
  return true;
}

static bool fill_frame(int socket, struct frame *frame, size_t largest, int64_t deadline) {
  uint32_t header;
  if (!receive_exactly(socket, &header, HEADER_SIZE, frame, deadline)) return false;
  size_t length = ntohl(header);
  if (length > largest) return false;
  if (length < sizeof frame->small) {
    frame->data = frame->small;
  } else {
    frame->data = malloc(length + 1);
  }
  if (!frame->data) return false;
  if (!receive_exactly(socket, frame->data, length, frame, deadline)) return false;
  frame->map = (struct cursor){frame->data, frame->data + length, &frame->malformed};
  return true;
}

bool receive_frame(int socket, struct frame *frame, size_t largest, int timeout_ms) {
  *frame = (struct frame){0};
  bool good = fill_frame(socket, frame, largest, deadline_after(timeout_ms));
  if (!good) discard_frame(frame);
  return good;
}

void discard_frame(struct frame *frame) {
  while (frame->passed_count > 0) {
    frame->passed_count--;
    close(frame->passed[frame->passed_count]);
  }
  if (frame->data != frame->small) free(frame->data);
  frame->data = NULL;
}
