// Keys read from the caller's terminal cannot be put back, so we take none until the command wants them. Until then
// the terminal is left as it is: typing ahead reaches the shell, and a pager later in the pipeline keeps the keyboard.
#include "client.h"

#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define LONGEST_LINE 4096
#define LONGEST_QUOTED_LINE (2 * LONGEST_LINE)
#define CONTROL_BIT 0x40
#define MODES_PAUSE_US 2000

// True when the command has changed the pty's modes, or does job control of its own.
static bool command_drives_terminal(struct terminal *terminal) {
  pid_t group = tcgetpgrp(terminal->master), launcher = tcgetsid(terminal->master);
  if (terminal->first_group == 0 && group > 0 && group != launcher) terminal->first_group = group;
  return modes_differ(terminal->master, &terminal->given) ||
         (group > 0 && group != launcher && group != terminal->first_group);
}

static void append(struct buffer *buffer, char byte) {
  if (buffer->end < sizeof buffer->data) buffer->data[buffer->end++] = byte;
}

static bool is_control(char key) {
  return key != '\t' && iscntrl((unsigned char)key);
}

static void expect_echo(struct buffer *echo, const struct termios *pty, char key, bool is_quoted) {
  if (!(pty->c_lflag & ECHO)) return;
  bool shows_controls = pty->c_lflag & ECHOCTL;
  if (is_quoted && shows_controls) {
    append(echo, '^');
    append(echo, '\b');
  }
  if (shows_controls && is_control(key) && (is_quoted || key != '\n')) {
    append(echo, '^');
    append(echo, key ^ CONTROL_BIT);
    return;
  }
  if (key == '\n' && pty->c_oflag & OPOST && pty->c_oflag & ONLCR) append(echo, '\r');
  append(echo, key);
}

static bool needs_quoting(const struct termios *pty, char key) {
  if (!(pty->c_lflag & ICANON) || !(pty->c_lflag & IEXTEN) || pty->c_cc[VLNEXT] == _POSIX_VDISABLE) return false;
  return is_control(key) || memchr(pty->c_cc, key, sizeof pty->c_cc);
}

// The caller's terminal has edited a whole line already, so a special key that is still in it was typed after ^V.
static void queue_keys(struct terminal *terminal, const char *keys, size_t length, bool by_lines, bool are_live) {
  struct termios pty = {0};
  tcgetattr(terminal->master, &pty);
  if (is_empty(&terminal->echo)) terminal->echo.start = terminal->echo.end = 0;
  for (size_t i = 0; i < length; i++) {
    bool ends_line = i + 1 == length && keys[i] == '\n';
    bool is_quoted = by_lines && !ends_line && needs_quoting(&pty, keys[i]);
    if (is_quoted) append(&terminal->keys, pty.c_cc[VLNEXT]);
    append(&terminal->keys, keys[i]);
    if (!are_live) expect_echo(&terminal->echo, &pty, keys[i], is_quoted);
  }
}

static int signal_among(const char *keys, size_t length, const struct termios *modes) {
  if (memchr(keys, modes->c_cc[VINTR], length)) return SIGINT;
  return memchr(keys, modes->c_cc[VQUIT], length) ? SIGQUIT : 0;
}

// One read from the caller's terminal. `typed_under` is the modes that were in force when the keys were typed.
static bool take_keys(struct terminal *terminal, const struct termios *typed_under, bool by_lines) {
  struct buffer *keys = &terminal->keys;
  if (is_empty(keys)) keys->start = keys->end = 0;
  if (sizeof keys->data - keys->end <= LONGEST_QUOTED_LINE || !is_ready(terminal->input, POLLIN)) return false;
  char taken[LONGEST_LINE];
  ssize_t got = read(terminal->input, taken, sizeof taken);
  if (got < 0 && (errno == EAGAIN || errno == EINTR)) return false;
  if (got < 0 || (got == 0 && is_ready(terminal->input, 0))) {
    hang_up(terminal);
    return false;
  }
  terminal->typed_signal = by_lines ? 0 : signal_among(taken, got, typed_under);
  // Only keys that were typed under our own raw modes are for the pty to echo.
  queue_keys(terminal, taken, got, by_lines, typed_under == &terminal->installed);
  // A line that does not end in a newline was ended by ^D.
  if (by_lines && (got == 0 || taken[got - 1] != '\n')) append(keys, typed_under->c_cc[VEOF]);
  terminal->active_at = terminal->fed_at = now_us();
  terminal->answers_prompt = false;
  terminal->line_waiting = terminal->line_waiting && is_ready(terminal->input, POLLIN);
  return by_lines || got > 0;
}

static void take_over(struct terminal *terminal, const struct termios *modes) {
  // Whole lines first: the change of mode would turn a waiting ^D into a NUL.
  while (modes->c_lflag & ICANON && take_keys(terminal, modes, true)) continue;
  enter_raw(terminal);
  if (terminal->raw) take_keys(terminal, modes, false);
}

static void note_waiting_line(struct terminal *terminal) {
  bool waiting = is_ready(terminal->input, POLLIN);
  if (waiting && !terminal->line_waiting) {
    terminal->line_waiting_since = now_us();
    terminal->answers_prompt = terminal->prompting;
  }
  terminal->line_waiting = waiting;
}

static void offer_keys(struct terminal *terminal) {
  note_waiting_line(terminal); // first, so that the modes are no older than the line
  struct termios modes;
  if (tcgetattr(terminal->input, &modes) < 0) {
    hang_up(terminal);
    return;
  }
  bool by_lines = modes.c_lflag & ICANON;
  if (keys_are_anothers(terminal, &modes)) return;
  if (modes.c_lflag & ECHO) follow_echo(terminal, &modes);
  if (command_drives_terminal(terminal)) {
    take_over(terminal, &modes);
  } else if (command_wants_keys(terminal, by_lines)) {
    follow_echo(terminal, &modes);
    take_keys(terminal, &modes, by_lines);
  }
}

int tend_keyboard(struct terminal *terminal) {
  if (terminal->input < 0) return -1;
  follow_foreground(terminal);
  follow_raw(terminal);
  if (!terminal->foreground) {
    // As the kernel does to a background job that reads. The shell then says that it needs the terminal.
    if (command_is_reading(terminal) || modes_differ(terminal->master, &terminal->at_rest)) raise(SIGTTIN);
  } else if (!terminal->raw) {
    offer_keys(terminal);
  } else if (terminal->alone || command_drives_terminal(terminal)) {
    take_keys(terminal, &terminal->installed, false);
  } else {
    leave_raw(terminal);
  }
  forward_keys(terminal);

  if (terminal->raw && terminal->alone) return -1;
  // Nothing announces a reader or a new foreground job, so look again: soon after activity, seldom when idle.
  int64_t pause = pause_since(terminal->active_at, MODES_PAUSE_US);
  if (terminal->raw || !terminal->foreground || !terminal->line_waiting || terminal->question == ASKED) return pause;
  int64_t next_offer = pause_since(keys_offered_at(terminal), SHORTEST_PAUSE_US);
  return next_offer < pause ? next_offer : pause;
}

bool awaits_keys(const struct terminal *terminal) {
  return terminal->master >= 0 && terminal->foreground && is_empty(&terminal->keys) &&
         (terminal->raw || !terminal->line_waiting);
}

void forward_keys(struct terminal *terminal) {
  struct buffer *keys = &terminal->keys;
  ssize_t written = is_empty(keys) ? 0 : write(terminal->master, keys->data + keys->start, keys->end - keys->start);
  if (written <= 0) return;
  keys->start += written;
  // A poll makes the kernel deliver them now, so that whoever waited for them no longer seems to.
  if (!terminal->raw) is_ready(terminal->probe, POLLIN);
}
