// For `chgrpsh --for`: becomes the caller with some set of groups, and says what that allows on one path.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define PROBED_FIELDS 5

struct finding {
  int error;
  struct stat status;
  int rights;
  char link[PATH_MAX];
  size_t link_length;
};

static int open_path(const char *path) {
  // Opening it as a directory first mounts it, if it is an automount point.
  int file = open(path, O_PATH | O_NOFOLLOW | O_DIRECTORY);
  if (file >= 0) return file;
  return open(path, O_PATH | O_NOFOLLOW);
}

static int right_if_held(int file, int right) {
  if (faccessat(file, "", right, AT_EMPTY_PATH) < 0) return 0;
  return right;
}

// On failure, errno says why.
static bool examine(const char *path, struct finding *found) {
  int file = open_path(path);
  if (file < 0) return false;
  if (fstat(file, &found->status) < 0) return false;
  found->rights |= right_if_held(file, X_OK);
  found->rights |= right_if_held(file, W_OK);
  found->rights |= right_if_held(file, R_OK);
  if (!S_ISLNK(found->status.st_mode)) return true;

  ssize_t length = readlinkat(file, "", found->link, sizeof found->link);
  if (length < 0) return false;
  found->link_length = length;
  return true;
}

static bool send_finding(int daemon, const struct finding *found) {
  struct writer out = begin_frame("probed", PROBED_FIELDS);
  put_text(&out, "error");
  put_number(&out, found->error);
  put_text(&out, "isDirectory");
  put_bool(&out, S_ISDIR(found->status.st_mode));
  put_text(&out, "gid");
  put_number(&out, found->status.st_gid);
  put_text(&out, "rights");
  put_number(&out, found->rights);
  put_text(&out, "link");
  put_bytes(&out, found->link, found->link_length);
  return send_frame(daemon, &out, NULL, 0, FOREVER);
}

int probe(struct frame *frame, int daemon) {
  struct plan plan = {.mirrors_caller = true};
  struct surroundings around;
  const char *path = string_field(frame->map, "path");
  if (!read_identities(frame, &plan)) return EXIT_FAILURE;
  if (take_surroundings(&plan, &around) != NULL) return EXIT_FAILURE;
  if (enter_surroundings(&plan, &around) != NULL) return EXIT_FAILURE;
  if (!become(&plan.target)) return EXIT_FAILURE;

  struct finding found = {0};
  if (!examine(path, &found)) found.error = errno;
  if (!send_finding(daemon, &found)) return EXIT_FAILURE;
  return EXIT_SUCCESS;
}
