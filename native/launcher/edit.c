// One errand for EDIT: read a file, or replace it if it still holds what was read.
#include "edit.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EDITED_FIELDS 5

struct errand {
  const char *path;
  mode_t umask;
  size_t largest;
  bool replaces;
  // Only if it replaces.
  bool existed;
  struct bytes before;
  struct bytes after;
};

static struct errand read_errand(struct cursor map) {
  struct errand errand = {
      .path = string_field(map, "path"),
      .umask = number_field(map, "umask", ACCESSPERMS),
      .largest = number_field(map, "largest", INT32_MAX),
      .replaces = has_field(map, "after"),
  };
  if (errand.replaces) {
    errand.existed = bool_field(map, "existed");
    errand.before = bytes_field(map, "before");
    errand.after = bytes_field(map, "after");
  }
  return errand;
}

static const char *read_text(int file, char *room, size_t largest, struct bytes *text) {
  while (text->length <= largest) {
    ssize_t got = read(file, room + text->length, largest + 1 - text->length);
    if (got < 0) return SYSTEM_ERROR;
    if (got == 0) return NULL;
    text->length += got;
  }
  return "too large";
}

static const char *find_text(const struct errand *errand, struct edit *edit, char *room, struct bytes *text) {
  if (!act_as(&edit->target)) return SYSTEM_ERROR;
  const char *problem = open_folder(edit, errand->path);
  if (problem) return problem;
  problem = open_file(edit);
  if (problem || edit->file == NO_DESCRIPTOR) return problem;
  return read_text(edit->file, room, errand->largest, text);
}

static const char *replace_if_same(const struct errand *errand, const struct edit *edit, struct bytes text) {
  bool exists = edit->file != NO_DESCRIPTOR;
  if (exists != errand->existed || text.length != errand->before.length) return "changed";
  if (memcmp(text.data, errand->before.data, text.length) != 0) return "changed";
  umask(errand->umask);
  return replace_file(edit, errand->after);
}

int edit_file(struct frame *frame, int daemon) {
  struct errand errand = read_errand(frame->map);
  struct plan plan = {0};
  if (!read_identities(frame, &plan) || errand.path[0] != '/') return EXIT_FAILURE;
  struct edit edit = {.target = plan.target, .caller = plan.caller, .folder = NO_DESCRIPTOR, .file = NO_DESCRIPTOR};

  char *room = malloc(errand.largest + 1);
  if (!room) return EXIT_FAILURE;
  struct bytes text = {room, 0};
  const char *problem = find_text(&errand, &edit, room, &text);
  if (!problem && errand.replaces) problem = replace_if_same(&errand, &edit, text);
  int cause = errno;

  struct writer out = begin_frame("edited", EDITED_FIELDS);
  put_text(&out, "problem");
  put_text(&out, problem ? problem : "");
  put_text(&out, "errno");
  put_number(&out, cause);
  put_text(&out, "step");
  put_bytes(&out, edit.name, strlen(edit.name));
  put_text(&out, "exists");
  put_bool(&out, edit.file != NO_DESCRIPTOR);
  put_text(&out, "text");
  put_bytes(&out, text.data, problem || errand.replaces ? 0 : text.length);
  free(room);
  return send_frame(daemon, &out, NULL, 0, FOREVER) ? EXIT_SUCCESS : EXIT_FAILURE;
}
