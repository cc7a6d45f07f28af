#include "echo.h"
#include "client.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static const int interruptions[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGTSTP, SIGPIPE, SIGALRM, SIGUSR1, SIGUSR2};
#define INTERRUPTION_COUNT (sizeof interruptions / sizeof *interruptions)

static int hidden = -1; // our own descriptor for the terminal
static struct termios before;
static struct termios quiet;
static volatile sig_atomic_t must_restore;

static bool turn_echo_off(void) {
  tcdrain(hidden); // stops a background job until it has the terminal
  if (!must_restore && tcgetattr(hidden, &before) < 0) return false;
  quiet = before;
  quiet.c_lflag = (quiet.c_lflag & ~(ECHO | ECHONL)) | ICANON;
  quiet.c_iflag |= ICRNL;
  if (before.c_lflag & ECHO) quiet.c_oflag |= PROMPT_MARK;
  must_restore = true;
  return tcsetattr(hidden, TCSADRAIN, &quiet) == 0;
}

// A shell may have taken the terminal back already, and set modes of its own.
static bool are_modes_ours(void) {
  if (tcgetpgrp(hidden) == getpgrp()) return true;
  struct termios now;
  return tcgetattr(hidden, &now) == 0 && now.c_lflag == quiet.c_lflag;
}

static void restore_modes(bool discard) {
  sigset_t all;
  sigset_t previous;
  sigfillset(&all); // SIGTTOU too, which would stop us in the background
  sigprocmask(SIG_BLOCK, &all, &previous);
  if (must_restore && are_modes_ours()) {
    if (discard) tcflush(hidden, TCIFLUSH);
    tcsetattr(hidden, TCSANOW, &before);
  }
  must_restore = false;
  sigprocmask(SIG_SETMASK, &previous, NULL);
}

static void set_handler(int number, void (*handler)(int)) {
  struct sigaction current;
  if (sigaction(number, NULL, &current) < 0 || current.sa_handler == SIG_IGN) return;
  sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_NODEFER | SA_RESTART}, NULL);
}

// Lets the signal take effect on a terminal that is as we found it. Only a stop comes back.
static void give_way(int number) {
  int saved_errno = errno;
  restore_modes(true);
  if (number != SIGPIPE) write_all(hidden, "\n", 1);
  set_handler(number, SIG_DFL);
  raise(number);
  set_handler(number, give_way);
  if (!turn_echo_off()) _exit(1);
  errno = saved_errno;
}

static void set_handlers(void (*handler)(int)) {
  for (size_t i = 0; i < INTERRUPTION_COUNT; i++) {
    set_handler(interruptions[i], handler);
  }
}

static void restore_at_exit(void) {
  show_typing(true);
}

void hide_typing(int input) {
  static bool is_exit_covered;
  if (!isatty(input)) return;
  if (!is_exit_covered) is_exit_covered = atexit(restore_at_exit) == 0;
  if (hidden < 0) hidden = fcntl(input, F_DUPFD_CLOEXEC, 0);
  set_handlers(give_way);
  if (!turn_echo_off()) die("cannot turn the terminal's echo off: %m");
}

bool is_typing_hidden(void) {
  return hidden >= 0;
}

void show_typing(bool discard) {
  if (hidden < 0) return;
  sigset_t all;
  sigset_t previous;
  sigfillset(&all); // a stop between the next two steps would hide typing again
  sigprocmask(SIG_BLOCK, &all, &previous);
  restore_modes(discard);
  set_handlers(SIG_DFL);
  sigprocmask(SIG_SETMASK, &previous, NULL);
  close(hidden);
  hidden = -1;
}
