// The copies: each is made in a private folder, and removed only when its file holds the same text.
#include "edit.h"
#include "client.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define PRIVATE_FILE 0600
#define PRIVATE_FOLDER 0700

// What the daemon said of a file, and wants to hear again with the new text.
static const char *const RECEIPT[] = {"path", "checksum", "pass", "answers", "user", "group"};
#define RECEIPT_FIELDS (sizeof RECEIPT / sizeof *RECEIPT)
// version, name, args and text.
#define OTHER_FIELDS 4

struct copy {
  struct frame file;  // what the daemon said of it
  struct bytes label; // its path, fit for a terminal
  struct bytes original;
  char *folder;
  char *path;
};

static void remove_copy(const struct copy *copy) {
  char *backup;
  if (asprintf(&backup, "%s~", copy->path) >= 0) unlink(backup);
  unlink(copy->path);
  // An editor that is cut off may rescue its unsaved text beside the copy.
  if (rmdir(copy->folder) < 0 && errno == ENOTEMPTY) {
    fprintf(stderr, "%s: the editor has left files in %s\n", program, copy->folder);
  }
}

// /var/tmp comes first because it outlasts a restart of the host.
static bool make_copy_in(const char *place, struct copy *copy) {
  const char *name = strrchr(string_field(copy->file.map, "path"), '/');
  if (!name || asprintf(&copy->folder, "%s/op-edit-XXXXXX", place) < 0) return false;
  if (!mkdtemp(copy->folder)) return false;
  if (asprintf(&copy->path, "%s%s", copy->folder, name) < 0) return false;
  chmod(copy->folder, PRIVATE_FOLDER); // whatever the umask
  int file = open(copy->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, PRIVATE_FILE);
  bool is_whole = file >= 0 && write_all(file, copy->original.data, copy->original.length);
  if (is_whole) fchmod(file, PRIVATE_FILE);
  if (file >= 0 && close(file) < 0) is_whole = false;
  if (is_whole) return true;
  int cause = errno;
  remove_copy(copy);
  errno = cause;
  return false;
}

static void make_copies(struct copy *copies, char **paths, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (!make_copy_in("/var/tmp", &copies[i]) && !make_copy_in("/tmp", &copies[i])) {
      const char *cause = strerror(errno);
      for (size_t made = 0; made < i; made++) remove_copy(&copies[made]);
      die("cannot make a copy to edit in /var/tmp or /tmp: %s", cause);
    }
    paths[i] = copies[i].path;
  }
}

// Reads one byte more than the largest, so that too long a text is seen.
static bool read_copy(const struct copy *copy, char *data, size_t largest, struct bytes *text) {
  FILE *file = fopen(copy->path, "re");
  if (!file) return false;
  *text = (struct bytes){data, fread(data, 1, largest + 1, file)};
  bool is_read = !ferror(file);
  fclose(file);
  errno = is_read ? EFBIG : EIO;
  return is_read && text->length <= largest;
}

static bool is_same(struct bytes one, struct bytes other) {
  return one.length == other.length && memcmp(one.data, other.data, one.length) == 0;
}

static int ask_to_save(const struct copy *copy, char **args, struct bytes text) {
  static const int caught[] = {SIGINT, SIGQUIT, SIGHUP, SIGTERM, 0};
  for (const int *number = caught; *number; number++) {
    if (signal(*number, SIG_DFL) == SIG_IGN) signal(*number, SIG_IGN);
  }
  int daemon = connect_to_daemon();
  struct writer out = begin_frame("save", RECEIPT_FIELDS + OTHER_FIELDS);
  put_text(&out, "version");
  put_number(&out, WIRE_VERSION);
  put_text(&out, "name");
  put_text(&out, program);
  put_text(&out, "args");
  put_strings(&out, args);
  put_text(&out, "text");
  put_bytes(&out, text.data, text.length);
  for (size_t i = 0; i < RECEIPT_FIELDS; i++) {
    struct bytes value = bytes_field(copy->file.map, RECEIPT[i]);
    put_text(&out, RECEIPT[i]);
    put_bytes(&out, value.data, value.length);
  }
  if (out.failed) die("out of memory");
  send_frame(daemon, &out, NULL, 0, FOREVER);
  return daemon;
}

static bool has_succeeded(pid_t child) {
  int status;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static struct copy *receive_files(int daemon, size_t count) {
  struct copy *copies = calloc(count, sizeof *copies);
  if (!copies) die("out of memory");
  for (struct copy *copy = copies; copy < copies + count; copy++) {
    if (!receive_frame(daemon, &copy->file, LARGEST_REPLY, FOREVER)) die("opd stopped before it answered; try again");
    struct cursor file = copy->file.map;
    copy->label = bytes_field(file, "label");
    copy->original = bytes_field(file, "text");
    string_field(file, "path");
    if (*file.malformed) die("opd sent a reply that this program cannot read; install matching versions");
  }
  return copies;
}

int edit_files(int daemon, struct cursor message) {
  char **args = strings_field(message, "args");
  size_t count = number_field(message, "count", UINT16_MAX);
  size_t largest = number_field(message, "largest", LARGEST_REPLY);
  if (*message.malformed) die("opd sent a reply that this program cannot read; install matching versions");
  struct copy *copies = receive_files(daemon, count);
  close(daemon);
  char **paths = calloc(count, sizeof *paths);
  char *room = malloc(largest + 1);
  if (!paths || !room) die("out of memory");
  make_copies(copies, paths, count);

  bool is_finished = run_editor(paths, count);
  int status = is_finished ? EXIT_SUCCESS : EXIT_FAILURE;
  for (const struct copy *copy = copies; copy < copies + count; copy++) {
    int width = copy->label.length;
    struct bytes text;
    bool is_safe = false;
    if (!read_copy(copy, room, largest, &text)) {
      fprintf(stderr, "%s: cannot send the copy of %.*s: %s\n", program, width, copy->label.data, strerror(errno));
    } else if (is_same(text, copy->original)) {
      fprintf(stderr, "%s: %.*s unchanged\n", program, width, copy->label.data);
      is_safe = true;
    } else if (is_finished) {
      pid_t saver = fork();
      if (saver == 0) {
        int connection = ask_to_save(copy, args, text);
        free(paths);
        free(room);
        return connection;
      }
      is_safe = has_succeeded(saver);
    }
    if (is_safe) {
      remove_copy(copy);
      continue;
    }
    status = EXIT_FAILURE;
    if (rmdir(copy->folder) == 0) continue; // the editor has removed the copy
    fprintf(stderr, "%s: your text for %.*s is kept in %s\n", program, width, copy->label.data, copy->path);
  }
  exit(status);
}
