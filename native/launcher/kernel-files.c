// The small files of /proc and of cgroups, which are read or written in one call.
#include "launcher.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

// Adds no NUL. An empty file is a failure.
bool read_file(int folder, const char *path, char *text, size_t longest) {
  int file = openat(folder, path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  if (read(file, text, longest) <= 0) return false;
  return close(file) == 0;
}

bool write_file(int folder, const char *path, const char *text) {
  int file = openat(folder, path, O_WRONLY | O_CLOEXEC);
  if (file < 0) return false;
  ssize_t length = strlen(text);
  if (write(file, text, length) != length) return false;
  return close(file) == 0;
}
