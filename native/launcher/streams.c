// The command's standard descriptors and terminal. What the client sends here is untrusted.
#include "launcher.h"

#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define LARGEST_START 1024
#define SAME_GROUP ((gid_t)-1)
#define TERMINAL_FLAGS (O_RDWR | O_NOCTTY | O_CLOEXEC)

static int open_master(void) {
  int master = open("/dev/ptmx", TERMINAL_FLAGS);
  if (master < 0) return NO_DESCRIPTOR;
  int locked = false;
  if (ioctl(master, TIOCSPTLCK, &locked) < 0) return NO_DESCRIPTOR;
  return master;
}

static int open_slave(int master, uid_t owner, const struct winsize *window) {
  int slave = ioctl(master, TIOCGPTPEER, TERMINAL_FLAGS);
  if (slave < 0) return NO_DESCRIPTOR;
  if (fchown(slave, owner, SAME_GROUP) < 0) return NO_DESCRIPTOR;
  if (ioctl(slave, TIOCSWINSZ, window) < 0) return NO_DESCRIPTOR;
  if (ioctl(slave, TIOCSCTTY, 0) < 0) return NO_DESCRIPTOR;
  return slave;
}

static const char *open_terminal(const struct plan *plan, struct cursor start, struct streams *streams) {
  struct bytes modes = bytes_field(start, "modes");
  struct bytes size = bytes_field(start, "size");
  struct termios settings;
  struct winsize window;
  if (modes.length != sizeof settings || size.length != sizeof window) return "the client described no terminal";
  memcpy(&settings, modes.data, sizeof settings);
  memcpy(&window, size.data, sizeof window);

  int master = open_master();
  if (master < 0) return "no pseudo-terminal is free";
  streams->terminal = open_slave(master, plan->target.uid, &window);
  if (streams->terminal < 0) return "its terminal cannot be set up";
  // A pty refuses a serial line's parity and character size, and takes the rest.
  tcsetattr(streams->terminal, TCSANOW, &settings);

  struct writer out = begin_frame("terminal", 1);
  put_text(&out, "watches");
  put_bool(&out, true);
  bool sent = send_frame(plan->client, &out, &master, 1, CLIENT_TIMEOUT_MS);
  close(master);
  return sent ? NULL : "the caller has gone";
}

static bool may_be_directory(int descriptor) {
  struct stat file;
  if (fstat(descriptor, &file) < 0) return true;
  return S_ISDIR(file.st_mode);
}

static const char *check_passed(const struct plan *plan, int passed) {
  if (isatty(passed)) return "a terminal cannot be passed on";
  if (plan->root && may_be_directory(passed)) return "a directory cannot enter a chroot";
  return NULL;
}

// What the client asks for. Each stream that is not on the terminal comes as a descriptor, in order. The socket
// for further descriptors comes last.
struct wishes {
  bool has_terminal;
  bool has_further;
  bool on_terminal[STANDARD_STREAMS];
  uint32_t ignored_signals;
};

static bool read_wishes(const struct plan *plan, struct frame *start, struct wishes *wishes) {
  *wishes = (struct wishes){.has_terminal = bool_field(start->map, "terminal")};
  if (plan->mirrors_caller) {
    wishes->ignored_signals = number_field(start->map, "ignoredSignals", UINT32_MAX);
    wishes->has_further = flag_field(start->map, "further");
  }
  struct cursor list = field(start->map, "onTerminal");
  if (!is_kind(start->map, "start")) return false;
  if (take_array(&list) != STANDARD_STREAMS) return false;
  size_t expected = wishes->has_further ? 1 : 0;
  for (int i = 0; i < STANDARD_STREAMS; i++) {
    bool asked = take_bool(&list);
    wishes->on_terminal[i] = asked && wishes->has_terminal;
    if (!wishes->on_terminal[i]) expected++;
  }
  return !start->malformed && start->passed_count == expected;
}

const char *accept_streams(const struct plan *plan, struct streams *streams) {
  struct frame start;
  if (!receive_frame(plan->client, &start, LARGEST_START, CLIENT_TIMEOUT_MS)) return "the caller has gone";
  struct wishes wishes;
  if (!read_wishes(plan, &start, &wishes)) return "the client sent the wrong descriptors";
  for (size_t i = 0; i < start.passed_count; i++) {
    const char *failure = check_passed(plan, start.passed[i]);
    if (failure) return failure;
  }

  streams->ignored_signals = wishes.ignored_signals;
  streams->terminal = NO_DESCRIPTOR;
  if (wishes.has_terminal) {
    const char *failure = open_terminal(plan, start.map, streams);
    if (failure) return failure;
  }
  size_t next = 0;
  for (int i = 0; i < STANDARD_STREAMS; i++) {
    if (wishes.on_terminal[i]) {
      streams->standard[i] = streams->terminal;
    } else {
      streams->standard[i] = start.passed[next];
      next++;
    }
  }
  streams->further = wishes.has_further ? start.passed[next] : NO_DESCRIPTOR;
  return NULL;
}

// A copy kept by the launcher would hold the caller's pipes open. The socket for further descriptors stays until
// the launcher exits: closing it would close those that the child left unread, and that can block.
void release_streams(const struct streams *streams) {
  for (int i = 0; i < STANDARD_STREAMS; i++) {
    if (streams->standard[i] != streams->terminal) close(streams->standard[i]);
  }
}
