// For EDIT: reads or replaces one file as the target. The text comes and goes as bytes, so no path of the caller's
// is ever opened.
#pragma once
#include "launcher.h"

#include <limits.h>

// daemon/root/services/launch/edited-file.ts has the words for each. With `errno`, that says more.
#define SYSTEM_ERROR "errno"

struct edit {
  struct identity target;
  struct identity caller; // with every group that they can get
  int folder;
  char name[NAME_MAX + 1]; // in the folder; during the walk, the step that it has reached
  int file;                // NO_DESCRIPTOR if there is none yet
  struct stat status;
};

// Each returns what went wrong, or NULL.

// edit-replace.c
const char *replace_file(const struct edit *edit, struct bytes text);

// edit-path.c
const char *open_folder(struct edit *edit, const char *path);
const char *open_file(struct edit *edit);
