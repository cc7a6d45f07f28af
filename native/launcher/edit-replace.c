// The new text gets a file of its own, which takes the old one's name only once it is whole and on the disk.
#include "edit.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/xattr.h>
#include <unistd.h>

#define PRIVATE_MODE 0600
#define NEW_FILE_MODE 0644
#define ACCESS_ACL "system.posix_acl_access"

static bool write_text(int file, struct bytes text) {
  size_t done = 0;
  while (done < text.length) {
    ssize_t written = write(file, text.data + done, text.length - done);
    if (written < 0) return false;
    done += written;
  }
  return true;
}

// The kernel drops or recomputes these at any write.
static bool vouches_for_content(const char *attribute) {
  if (strcmp(attribute, "security.capability") == 0) return true;
  return strcmp(attribute, "security.ima") == 0 || strcmp(attribute, "security.evm") == 0;
}

static bool copy_attributes(int from, int to) {
  static char names[XATTR_LIST_MAX];
  static char value[XATTR_SIZE_MAX];
  // The folder's default ACL may have given it one that the old file does not have.
  if (fremovexattr(to, ACCESS_ACL) < 0 && errno != ENODATA && errno != ENOTSUP) return false;
  ssize_t length = flistxattr(from, names, sizeof names);
  if (length < 0) return errno == ENOTSUP;
  for (const char *name = names; name < names + length; name += strlen(name) + 1) {
    if (vouches_for_content(name)) continue;
    ssize_t size = fgetxattr(from, name, value, sizeof value);
    if (size < 0 || fsetxattr(to, name, value, size, 0) < 0) return false;
  }
  return true;
}

static bool make_alike(const struct edit *edit, int draft) {
  if (fchown(draft, edit->status.st_uid, edit->status.st_gid) < 0) return false;
  if (!copy_attributes(edit->file, draft)) return false;
  return fchmod(draft, edit->status.st_mode & ALLPERMS) == 0;
}

static bool is_as_opened(const struct edit *edit) {
  struct stat now;
  if (fstatat(edit->folder, edit->name, &now, AT_SYMLINK_NOFOLLOW) < 0) return false;
  if (now.st_dev != edit->status.st_dev || now.st_ino != edit->status.st_ino) return false;
  return now.st_ctim.tv_sec == edit->status.st_ctim.tv_sec && now.st_ctim.tv_nsec == edit->status.st_ctim.tv_nsec;
}

static const char *fill_and_place(const struct edit *edit, int draft, const char *draft_name, struct bytes text) {
  bool is_new = edit->file == NO_DESCRIPTOR;
  if (!write_text(draft, text)) return SYSTEM_ERROR;
  if (!is_new && !make_alike(edit, draft)) return SYSTEM_ERROR;
  if (fsync(draft) < 0) return SYSTEM_ERROR;
  if (is_new) {
    // Unlike a rename, this fails if the name has been taken meanwhile.
    if (linkat(edit->folder, draft_name, edit->folder, edit->name, 0) == 0) return NULL;
    return errno == EEXIST ? "changed" : SYSTEM_ERROR;
  }
  if (!is_as_opened(edit)) return "changed";
  return renameat(edit->folder, draft_name, edit->folder, edit->name) == 0 ? NULL : SYSTEM_ERROR;
}

static const char *replace_through_draft(const struct edit *edit, struct bytes text) {
  uint64_t chance;
  if (getrandom(&chance, sizeof chance, 0) != sizeof chance) return SYSTEM_ERROR;
  // Programs that read a whole folder pass over a name with a dot or a tilde.
  char name[NAME_MAX];
  snprintf(name, sizeof name, ".op-edit-%016" PRIx64 "~", chance);
  mode_t mode = edit->file == NO_DESCRIPTOR ? NEW_FILE_MODE : PRIVATE_MODE;
  int draft = openat(edit->folder, name, O_WRONLY | O_CREAT | O_EXCL, mode);
  if (draft < 0) return SYSTEM_ERROR;
  const char *problem = fill_and_place(edit, draft, name, text);
  int cause = errno;
  unlinkat(edit->folder, name, 0);
  close(draft);
  errno = cause;
  return problem;
}

// A target may write a file and yet be unable to replace it, if the folder or the file is another's. Root then does
// what comes to the same as the target's write. That would clear a set-id bit, so such a file gets no help.
static bool needs_roots_help(const struct edit *edit, const char *problem) {
  if (strcmp(problem, SYSTEM_ERROR) != 0 || (errno != EACCES && errno != EPERM)) return false;
  return edit->file != NO_DESCRIPTOR && !(edit->status.st_mode & (S_ISUID | S_ISGID));
}

const char *replace_file(const struct edit *edit, struct bytes text) {
  const char *problem = replace_through_draft(edit, text);
  if (problem && needs_roots_help(edit, problem)) {
    if (seteuid(0) < 0) return SYSTEM_ERROR;
    problem = replace_through_draft(edit, text);
  }
  if (problem) return problem;
  int folder = openat(edit->folder, ".", O_RDONLY | O_DIRECTORY);
  if (folder < 0) return NULL;
  fsync(folder);
  close(folder);
  return NULL;
}
