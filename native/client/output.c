// What the client itself writes: its complaints, and the words of the daemon.
#include "client.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *program = "op";

void die(const char *format, ...) {
  va_list values;
  va_start(values, format);
  fprintf(stderr, "%s: ", program);
  vfprintf(stderr, format, values);
  fputc('\n', stderr);
  va_end(values);
  exit(1);
}

bool write_all(int file, const char *data, size_t length) {
  while (length > 0) {
    ssize_t written = write(file, data, length);
    if (written < 0 && errno != EAGAIN && errno != EINTR) return false;
    if (written < 0) poll(&(struct pollfd){file, POLLOUT, 0}, 1, -1);
    if (written > 0) {
      data += written;
      length -= written;
    }
  }
  return true;
}

void show_notice(struct cursor message, const char *name) {
  struct bytes notice = bytes_field(message, name);
  write_all(STDERR_FILENO, notice.data, notice.length);
}

void finish(struct cursor done) {
  struct bytes out = bytes_field(done, "stdout");
  struct bytes error = bytes_field(done, "stderr");
  int status = number_field(done, "status", 255);
  if (*done.malformed) die("opd sent a reply that this program cannot read; install matching versions");
  if (!write_all(STDOUT_FILENO, out.data, out.length)) die("cannot write to standard output");
  write_all(STDERR_FILENO, error.data, error.length);
  exit(status);
}
