// Finds the caller's terminal, and keeps its modes and size in step with the command's pty.
#include "client.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static unsigned device_of(int file) {
  unsigned device = 0;
  return ioctl(file, TIOCGDEV, &device) == 0 ? device : 0;
}

static bool is_pipe(int file) {
  struct stat status;
  return fstat(file, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

// `op x >/dev/pts/7`: the command gets no real terminal, so a child copies between that one and a pipe.
static void replace_with_pipe(int standard) {
  int ends[2];
  bool reading = standard == STDIN_FILENO;
  pid_t copier = pipe(ends) == 0 ? fork() : -1;
  if (copier < 0) die("cannot relay a second terminal: %m");
  if (copier == 0) {
    if (reading) prctl(PR_SET_PDEATHSIG, SIGKILL);
    int from = dup(reading ? standard : ends[0]), to = dup(reading ? ends[1] : standard);
    dup2(from, STDIN_FILENO);
    dup2(to, STDOUT_FILENO);
    if (syscall(SYS_close_range, STDERR_FILENO, ~0u, 0) < 0)
      for (int file = STDERR_FILENO; file < FD_SETSIZE; file++) close(file);
    char data[4096];
    for (ssize_t got; (got = read(STDIN_FILENO, data, sizeof data)) > 0 && write_all(STDOUT_FILENO, data, got);)
      continue;
    _exit(0);
  }
  dup2(ends[!reading], standard);
  close(ends[0]);
  close(ends[1]);
}

// A terminal that is not our controlling one has no job control, and no background.
static bool in_foreground(const struct terminal *terminal) {
  pid_t group = tcgetpgrp(terminal->output);
  return group < 0 || group == getpgrp();
}

void find_terminal(struct terminal *terminal, bool on_terminal[3]) {
  terminal->input = terminal->output = open("/dev/tty", O_RDWR | O_NONBLOCK);
  static const int likeliest_screen[] = {STDOUT_FILENO, STDERR_FILENO, STDIN_FILENO};
  for (int i = 0; i < 3 && terminal->output < 0; i++)
    if (isatty(likeliest_screen[i])) terminal->output = dup(likeliest_screen[i]);

  unsigned device = terminal->output < 0 ? 0 : device_of(terminal->output);
  for (int i = 0; i < 3; i++) {
    on_terminal[i] = terminal->output >= 0 && isatty(i) && device_of(i) == device;
    if (terminal->output >= 0 && !on_terminal[i] && isatty(i)) replace_with_pipe(i);
  }
  if (terminal->output < 0) return;
  if (terminal->input < 0 && on_terminal[STDIN_FILENO]) terminal->input = dup(STDIN_FILENO);
  terminal->alone = on_terminal[STDIN_FILENO] && !is_pipe(STDOUT_FILENO) && !is_pipe(STDERR_FILENO);
  terminal->foreground = in_foreground(terminal);
  tcgetattr(terminal->output, &terminal->given);
  if (terminal->given.c_oflag & PROMPT_MARK) {
    terminal->given.c_oflag &= ~PROMPT_MARK;
    terminal->given.c_lflag |= ECHO;
  }
  // From the background we see the modes of the shell's line editor, and not those that it gives to commands.
  if (!terminal->foreground && !(terminal->given.c_lflag & ICANON)) {
    terminal->given.c_lflag |= ICANON | ECHO;
    terminal->given.c_iflag |= ICRNL;
  }
}

// The command can hang up its own side of the pty, as login does, and our descriptor for that side with it.
void renew_probe(struct terminal *terminal) {
  if (terminal->probe >= 0) close(terminal->probe);
  terminal->probe = ioctl(terminal->master, TIOCGPTPEER, O_RDWR | O_NOCTTY | O_NONBLOCK);
  // A change of modes wakes all who wait on a terminal. Mere output wakes those who ask for EPOLLOUT, so we do not.
  struct epoll_event wakeups = {.events = EPOLLWRNORM | EPOLLET};
  epoll_ctl(terminal->mode_changes, EPOLL_CTL_ADD, terminal->probe, &wakeups);
}

void note_mode_changes(const struct terminal *terminal) {
  struct epoll_event wakeup;
  epoll_wait(terminal->mode_changes, &wakeup, 1, 0);
}

void adopt_pty(struct terminal *terminal, int master) {
  terminal->master = master;
  terminal->at_rest = terminal->given;
  fcntl(master, F_SETFL, O_NONBLOCK);
  terminal->mode_changes = epoll_create1(EPOLL_CLOEXEC);
  renew_probe(terminal);
  terminal->active_at = now_us();
  prctl(PR_SET_TIMERSLACK, NS_PER_US); // the usual slack would be most of the time that a pasted line takes
}

void copy_size(const struct terminal *terminal) {
  struct winsize size;
  if (ioctl(terminal->output, TIOCGWINSZ, &size) == 0) ioctl(terminal->master, TIOCSWINSZ, &size);
}

static bool same_modes(const struct termios *a, const struct termios *b) {
  return a->c_iflag == b->c_iflag && a->c_oflag == b->c_oflag && a->c_lflag == b->c_lflag &&
         memcmp(a->c_cc, b->c_cc, sizeof a->c_cc) == 0;
}

bool modes_differ(int file, const struct termios *modes) {
  struct termios now = {0}; // musl fills in only the control characters that the kernel has
  return tcgetattr(file, &now) == 0 && !same_modes(&now, modes);
}

// Until the command sets modes of its own, its pty echoes only if the caller's terminal does.
void follow_echo(struct terminal *terminal, const struct termios *callers) {
  if ((terminal->given.c_lflag & ECHO) == (callers->c_lflag & ECHO)) return;
  if (modes_differ(terminal->master, &terminal->given)) return;
  terminal->given.c_lflag ^= ECHO;
  terminal->at_rest = terminal->given;
  tcsetattr(terminal->master, TCSANOW, &terminal->given);
}

// Another stage of the pipeline may set modes over ours, as it ends or for a prompt, and may put ours back.
void follow_raw(struct terminal *terminal) {
  if (terminal->alone || !terminal->foreground) return;
  struct termios now = {0};
  if (tcgetattr(terminal->input, &now) < 0) return;
  if (terminal->raw && now.c_lflag & ICANON) {
    terminal->raw = false;
    terminal->is_displaced = true;
  } else if (terminal->is_displaced && same_modes(&now, &terminal->installed)) {
    terminal->raw = true;
    terminal->is_displaced = false;
  }
}

// `fg` on a running job sends no signal, so this is asked often.
void follow_foreground(struct terminal *terminal) {
  bool was = terminal->foreground;
  terminal->foreground = in_foreground(terminal);
  if (!terminal->foreground) terminal->raw = false;
  if (terminal->foreground && !was) copy_size(terminal);
}

void enter_raw(struct terminal *terminal) {
  if (tcgetattr(terminal->input, &terminal->saved) < 0) return;
  struct termios raw = terminal->saved;
  cfmakeraw(&raw);
  raw.c_cflag = terminal->saved.c_cflag;
  // Other stages of a pipeline write to this terminal too, and need their newlines translated.
  if (!terminal->alone) raw.c_oflag = terminal->saved.c_oflag;
  terminal->raw = tcsetattr(terminal->input, TCSANOW, &raw) == 0;
  terminal->installed = raw;
  terminal->is_displaced = terminal->is_unclaimed = false;
}

// If the modes are no longer ours, their new owner (a pager, another op, the shell) is the one to restore them.
void leave_raw(struct terminal *terminal) {
  if (terminal->raw && in_foreground(terminal) && !modes_differ(terminal->input, &terminal->installed))
    tcsetattr(terminal->input, TCSANOW, &terminal->saved);
  terminal->raw = false;
}

// The pty has processed the output already, and a second pass over it is a good part of what a flood costs.
void enter_verbatim(struct terminal *terminal) {
  if (!terminal->alone || terminal->raw || !in_foreground(terminal)) return;
  if (tcgetattr(terminal->input, &terminal->saved) < 0) return;
  terminal->installed = terminal->saved;
  terminal->installed.c_oflag &= ~OPOST;
  terminal->is_verbatim = tcsetattr(terminal->input, TCSANOW, &terminal->installed) == 0;
}

// Also from the background: ^Z may have stopped the script that called us, and not every shell mends the modes then.
void leave_verbatim(struct terminal *terminal) {
  if (!terminal->is_verbatim) return;
  terminal->is_verbatim = false;
  sighandler_t handler = signal(SIGTTOU, SIG_IGN);
  if (!modes_differ(terminal->input, &terminal->installed)) tcsetattr(terminal->input, TCSANOW, &terminal->saved);
  signal(SIGTTOU, handler);
}

// The caller's terminal is gone, so the command's goes too.
void hang_up(struct terminal *terminal) {
  leave_verbatim(terminal);
  leave_raw(terminal);
  close(terminal->master);
  close(terminal->probe);
  terminal->master = terminal->probe = terminal->input = -1;
  terminal->keys.start = terminal->keys.end;
  terminal->screen.start = terminal->screen.end;
}
