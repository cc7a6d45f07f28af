// What the launcher does for a client that relays a pty. Nothing here waits for a process of the caller's.
#include "keyboard.h"
#include "launcher.h"

#include <fcntl.h>
#include <linux/major.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#define PTMX_MINOR 2
#define AT_ONCE 0

// The kind of file is checked first, since a file system of the caller's could keep an ioctl waiting.
static bool is_our_master(int descriptor) {
  struct statx file;
  if (statx(descriptor, "", AT_EMPTY_PATH | AT_STATX_DONT_SYNC, STATX_TYPE, &file) < 0) return false;
  if (!S_ISCHR(file.stx_mode)) return false;
  if (file.stx_rdev_major != TTYAUX_MAJOR || file.stx_rdev_minor != PTMX_MINOR) return false;
  return tcgetsid(descriptor) == getpid();
}

// A command that has already taken the pty into a session of its own goes without.
void hold_pty(struct pty *pty, int master) {
  if (pty->master < 0 && is_our_master(master)) pty->master = fcntl(master, F_DUPFD_CLOEXEC, 0);
}

static bool answer(struct pty *pty, int client, enum verdict verdict) {
  pty->is_asking = false;
  struct writer out = begin_frame("waiting", 1);
  put_text(&out, "answer");
  put_bool(&out, verdict == UNKNOWN ? pty->guess : verdict == WAITING);
  return send_frame(client, &out, NULL, 0, AT_ONCE);
}

bool ask_lookout(struct pty *pty, int client, bool guess) {
  if (pty->is_asking) return false;
  pty->guess = guess;
  if (pty->master < 0) return answer(pty, client, UNKNOWN);
  if (pty->lookout < 0) {
    unsigned device;
    if (ioctl(pty->master, TIOCGDEV, &device) == 0) pty->lookout = start_lookout(device);
  }
  pty->is_asking = send(pty->lookout, "?", 1, MSG_DONTWAIT | MSG_NOSIGNAL) == 1;
  return pty->is_asking || answer(pty, client, UNKNOWN);
}

bool pass_on_answer(struct pty *pty, int client) {
  unsigned char verdict;
  if (recv(pty->lookout, &verdict, 1, MSG_DONTWAIT) != 1) verdict = UNKNOWN;
  return answer(pty, client, verdict);
}

pid_t release_pty(struct pty *pty) {
  if (pty->master < 0) return 0;
  pid_t foreground = tcgetpgrp(pty->master);
  // The terminal remembers the number of a group that has gone, and a stranger's may have it by now.
  bool is_in_our_session = tcsetpgrp(pty->master, foreground) == 0;
  close(pty->master);
  pty->master = NO_DESCRIPTOR;
  pty->is_asking = false;
  return is_in_our_session && foreground > 1 && foreground != getpgrp() ? foreground : 0;
}
