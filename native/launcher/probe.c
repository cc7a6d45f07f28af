// For `chgrpsh --for`: becomes the caller with some set of groups, and says what that allows on one path.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

int probe(struct frame *frame, int daemon) {
  struct plan plan = {.mirrors_caller = true};
  struct surroundings around;
  const char *path = string_field(frame->map, "path");
  if (!read_identities(frame, &plan) || take_surroundings(&plan, &around) || enter_surroundings(&plan, &around) ||
      !become(&plan.target))
    return 1;

  // Opening it as a directory first mounts it, if it is an automount point.
  int file = open(path, O_PATH | O_NOFOLLOW | O_DIRECTORY);
  if (file < 0) file = open(path, O_PATH | O_NOFOLLOW);
  struct stat status = {0};
  int error = file >= 0 && fstat(file, &status) == 0 ? 0 : errno, rights = 0;
  for (int right = X_OK; right <= R_OK && !error; right <<= 1)
    if (faccessat(file, "", right, AT_EMPTY_PATH) == 0) rights |= right;
  char link[PATH_MAX];
  ssize_t length = S_ISLNK(status.st_mode) ? readlinkat(file, "", link, sizeof link) : 0;

  struct writer out = begin_frame("probed", 5);
  put_text(&out, "error");
  put_number(&out, length < 0 ? errno : error);
  put_text(&out, "isDirectory");
  put_bool(&out, S_ISDIR(status.st_mode));
  put_text(&out, "gid");
  put_number(&out, status.st_gid);
  put_text(&out, "rights");
  put_number(&out, rights);
  put_text(&out, "link");
  put_bytes(&out, link, length < 0 ? 0 : length);
  return !send_frame(daemon, &out, NULL, 0, FOREVER);
}
