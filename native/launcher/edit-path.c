// From the root to the file, one descriptor at a time, through no folder that the caller could change.
#include "edit.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

#define MOST_LINKS 40
#define FOLDER_FLAGS (O_PATH | O_DIRECTORY | O_NOFOLLOW)

static const char *check_folder(const struct edit *edit) {
  if (edit->caller.uid == 0) return NULL;
  struct stat folder;
  if (fstat(edit->folder, &folder) < 0) return SYSTEM_ERROR;
  // An owner can change the mode, and a group that shuts the caller out can be shed.
  if (folder.st_uid == edit->caller.uid || (folder.st_mode & S_IWOTH)) return "open folder";

  if (!act_as(&edit->caller)) return SYSTEM_ERROR;
  bool may_write = faccessat(edit->folder, "", W_OK, AT_EMPTY_PATH | AT_EACCESS) == 0;
  // On a read-only mount, say, there is no clear answer. The group's bit covers every entry of an ACL.
  if (!may_write && errno != EACCES) may_write = folder.st_mode & S_IWGRP;
  if (!act_as(&edit->target)) return SYSTEM_ERROR;
  return may_write ? "open folder" : NULL;
}

static const char *enter(struct edit *edit, int folder) {
  if (folder < 0) return SYSTEM_ERROR;
  if (edit->folder != NO_DESCRIPTOR) close(edit->folder);
  edit->folder = folder;
  return check_folder(edit);
}

// Gives the path that remains once the link in `edit->name` is replaced by its text.
static const char *follow_link(const struct edit *edit, const char **rest) {
  struct stat status;
  struct statfs filesystem;
  int link = openat(edit->folder, edit->name, O_PATH | O_NOFOLLOW);
  if (link < 0 || fstat(link, &status) < 0 || fstatfs(link, &filesystem) < 0) return SYSTEM_ERROR;
  errno = ENOTDIR;
  if (!S_ISLNK(status.st_mode)) return SYSTEM_ERROR;
  // On these, a user can make a link that seems to be root's.
  bool may_be_forged = filesystem.f_type == PROC_SUPER_MAGIC || filesystem.f_type == FUSE_SUPER_MAGIC;
  if (status.st_uid != 0 || may_be_forged) return "link on the way";

  char text[PATH_MAX];
  ssize_t length = readlinkat(link, "", text, sizeof text);
  if (length < 0) return SYSTEM_ERROR;
  close(link);
  char *joined;
  if (asprintf(&joined, "%.*s/%s", (int)length, text, *rest) < 0) return SYSTEM_ERROR;
  *rest = joined;
  return NULL;
}

const char *open_folder(struct edit *edit, const char *path) {
  int links = 0;
  for (;;) {
    const char *problem = NULL;
    if (*path == '/') {
      strcpy(edit->name, "/");
      problem = enter(edit, open("/", FOLDER_FLAGS));
      if (problem) return problem;
      path += strspn(path, "/");
    }
    size_t length = strcspn(path, "/");
    errno = ENAMETOOLONG;
    if (length > NAME_MAX) return SYSTEM_ERROR;
    memcpy(edit->name, path, length);
    edit->name[length] = '\0';
    path += length;
    if (*path == '\0') return length > 0 ? NULL : "not regular";
    path += strspn(path, "/");

    int next = openat(edit->folder, edit->name, FOLDER_FLAGS);
    if (next < 0 && errno == ENOTDIR) {
      links++;
      errno = ELOOP;
      problem = links > MOST_LINKS ? SYSTEM_ERROR : follow_link(edit, &path);
    } else {
      problem = enter(edit, next);
    }
    if (problem) return problem;
  }
}

static const char *check_writable(int file) {
  return faccessat(file, "", W_OK, AT_EMPTY_PATH | AT_EACCESS) == 0 ? NULL : SYSTEM_ERROR;
}

const char *open_file(struct edit *edit) {
  // A look comes first, since merely opening a device can have effects.
  struct statx seen;
  if (statx(edit->folder, edit->name, AT_SYMLINK_NOFOLLOW, STATX_TYPE, &seen) < 0) {
    return errno == ENOENT ? check_writable(edit->folder) : SYSTEM_ERROR;
  }
  if (S_ISLNK(seen.stx_mode)) return "link";
  if (!S_ISREG(seen.stx_mode)) return "not regular";
  if (seen.stx_attributes & STATX_ATTR_MOUNT_ROOT) return "mount point";

  edit->file = openat(edit->folder, edit->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY);
  if (edit->file < 0 || fstat(edit->file, &edit->status) < 0) return SYSTEM_ERROR;
  if (!S_ISREG(edit->status.st_mode)) return "not regular";
  if (edit->status.st_nlink > 1) return "hard links";
  return check_writable(edit->file);
}
