// Copies what the command writes to its pty onto the caller's terminal.
#include "client.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

// More than a pty holds, so only a process that the command left behind can reach it.
#define MOST_TO_DRAIN (256 << 10)
#define FULL_READ 4095 // the most that one read of a pty gives
// A flood is this much output with no longer pause in it. A slow terminal makes pauses, and so never has one for long.
#define FLOOD_BYTES (16 << 10)
#define FLOOD_PAUSE_MS 1
// How long the keyboard and signals may have to wait for a flood.
#define FLOOD_TURN_US 10000
#define US_PER_MS 1000

static bool adds_returns(int file) {
  struct termios modes;
  return tcgetattr(file, &modes) == 0 && modes.c_oflag & OPOST && modes.c_oflag & ONLCR;
}

static void drop_second_echo(struct buffer *screen, struct buffer *echo) {
  size_t expected = echo->end - echo->start, common = expected < screen->end ? expected : screen->end;
  if (memcmp(screen->data, echo->data + echo->start, common) == 0) {
    screen->start = common;
    echo->start += common;
  } else {
    echo->start = echo->end;
  }
}

// The pty put a return before each newline, and the caller's terminal would add a second.
static bool would_double_returns(const struct terminal *terminal) {
  const struct buffer *screen = &terminal->screen;
  if (!memchr(screen->data + screen->start, '\r', screen->end - screen->start)) return false;
  return adds_returns(terminal->output) && adds_returns(terminal->master);
}

static void drop_returns(struct buffer *screen) {
  size_t kept = screen->start;
  for (size_t i = screen->start; i < screen->end; i++)
    if (screen->data[i] != '\r' || i + 1 == screen->end || screen->data[i + 1] != '\n')
      screen->data[kept++] = screen->data[i];
  screen->end = kept;
}

static void note_output(struct terminal *terminal, size_t length) {
  int64_t now = now_us();
  bool follows_keys = terminal->active_at == terminal->fed_at;
  if (follows_keys || now - terminal->active_at > FLOOD_PAUSE_MS * US_PER_MS) terminal->streak = 0;
  terminal->streak += length;
  terminal->active_at = now;
}

static bool read_screen(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  ssize_t got = read(terminal->master, screen->data, sizeof screen->data / 2);
  if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR)) hang_up(terminal);
  if (got <= 0) return false;
  // A return and its newline stay together.
  while (screen->data[got - 1] == '\r' && got < (ssize_t)sizeof screen->data) {
    if (read(terminal->master, screen->data + got, 1) != 1) break;
    got++;
  }
  screen->start = 0;
  screen->end = got;
  terminal->returns = UNSEEN;
  terminal->prompting = screen->data[got - 1] != '\n';
  note_output(terminal, got);
  drop_second_echo(screen, &terminal->echo);
  return true;
}

static void see_to_returns(struct terminal *terminal) {
  terminal->returns = terminal->is_verbatim ? VERBATIM : TRANSLATED;
  if (!terminal->is_verbatim && would_double_returns(terminal)) drop_returns(&terminal->screen);
}

void write_screen(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  if (is_empty(screen)) return;
  if (terminal->returns == UNSEEN) see_to_returns(terminal);
  bool is_left_from_flood = terminal->returns == VERBATIM && !terminal->is_verbatim;
  if (is_left_from_flood) enter_verbatim(terminal);
  ssize_t written = write(terminal->output, screen->data + screen->start, screen->end - screen->start);
  if (written > 0) screen->start += written;
  if (written < 0 && errno != EAGAIN && errno != EINTR) hang_up(terminal);
  if (is_left_from_flood) leave_verbatim(terminal);
}

static bool is_soon_ready(int file, short event) {
  return poll(&(struct pollfd){file, event, 0}, 1, FLOOD_PAUSE_MS) > 0;
}

// False if the flood has paused, or may have ended in a prompt.
static bool await_more(struct terminal *terminal, const struct termios *pty) {
  if (!is_empty(&terminal->screen)) return is_soon_ready(terminal->output, POLLOUT);
  bool has_more = read_screen(terminal) || (is_soon_ready(terminal->master, POLLIN) && read_screen(terminal));
  return has_more && (terminal->screen.end >= FULL_READ || !modes_differ(terminal->master, pty));
}

// Tending the keyboard takes a dozen system calls, so a flood of output is copied for a moment without it.
static void relay_flood(struct terminal *terminal, const struct termios *pty) {
  int64_t end = now_us() + FLOOD_TURN_US;
  enter_verbatim(terminal);
  do {
    write_screen(terminal);
  } while (terminal->master >= 0 && now_us() < end && await_more(terminal, pty));
  leave_verbatim(terminal);
}

void relay_screen(struct terminal *terminal) {
  if (!read_screen(terminal)) return;
  struct termios pty = {0};
  bool is_flood = terminal->streak >= FLOOD_BYTES && tcgetattr(terminal->master, &pty) == 0;
  tend_keyboard(terminal); // echo must be off before a password prompt shows
  if (is_flood && terminal->master >= 0) relay_flood(terminal, &pty);
  if (is_flood) tend_keyboard(terminal);
  write_screen(terminal);
}

void drain_screen(struct terminal *terminal) {
  for (size_t drained = 0; terminal->master >= 0; drained += terminal->screen.end) {
    while (!is_empty(&terminal->screen)) {
      poll(&(struct pollfd){terminal->output, POLLOUT, 0}, 1, -1);
      write_screen(terminal);
    }
    if (terminal->master < 0 || drained > MOST_TO_DRAIN || !read_screen(terminal)) return;
  }
}
