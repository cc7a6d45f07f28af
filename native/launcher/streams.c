// The command's standard descriptors and terminal. What the client sends here is untrusted.
#include "launcher.h"

#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

static const char *open_terminal(const struct plan *plan, struct cursor start, struct streams *streams) {
  struct bytes modes = bytes_field(start, "modes"), size = bytes_field(start, "size");
  struct termios settings;
  struct winsize window;
  if (modes.length != sizeof settings || size.length != sizeof window) return "the client described no terminal";
  memcpy(&settings, modes.data, sizeof settings);
  memcpy(&window, size.data, sizeof window);

  int master = open("/dev/ptmx", O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (master < 0 || ioctl(master, TIOCSPTLCK, &(int){0}) < 0) return "no pseudo-terminal is free";
  int slave = streams->terminal = ioctl(master, TIOCGPTPEER, O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (slave < 0 || fchown(slave, plan->target.uid, -1) < 0 || ioctl(slave, TIOCSWINSZ, &window) < 0 ||
      ioctl(slave, TIOCSCTTY, 0) < 0)
    return "its terminal cannot be set up";
  // A pty refuses a serial line's parity and character size, and takes the rest.
  tcsetattr(slave, TCSANOW, &settings);

  struct writer out = begin_frame("terminal", 0);
  bool sent = send_frame(plan->client, &out, &master, 1, CLIENT_TIMEOUT_MS);
  close(master);
  return sent ? NULL : "the caller has gone";
}

static const char *check_passed(const struct plan *plan, int passed) {
  struct stat file;
  if (isatty(passed)) return "a terminal cannot be passed on";
  if (plan->root && (fstat(passed, &file) < 0 || S_ISDIR(file.st_mode))) return "a directory cannot enter a chroot";
  return NULL;
}

const char *accept_streams(const struct plan *plan, struct streams *streams) {
  struct frame start;
  if (!receive_frame(plan->client, &start, 1024, CLIENT_TIMEOUT_MS)) return "the caller has gone";
  bool has_terminal = bool_field(start.map, "terminal"), on_terminal[3];
  streams->ignored_signals = plan->mirrors_caller ? number_field(start.map, "ignoredSignals", UINT32_MAX) : 0;
  struct cursor list = field(start.map, "onTerminal");
  bool well_formed = is_kind(start.map, "start") && take_array(&list) == 3;
  size_t expected = 0;
  for (int i = 0; i < 3; i++) expected += !(on_terminal[i] = take_bool(&list) && has_terminal);
  if (!well_formed || start.malformed || start.passed_count != expected) return "the client sent the wrong descriptors";

  const char *failure = NULL;
  for (size_t i = 0; i < start.passed_count && !failure; i++) failure = check_passed(plan, start.passed[i]);
  streams->terminal = -1;
  if (has_terminal && !failure) failure = open_terminal(plan, start.map, streams);
  for (int i = 0, next = 0; i < 3; i++)
    streams->standard[i] = on_terminal[i] ? streams->terminal : start.passed[next++];
  return failure;
}
