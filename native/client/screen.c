// Copies what the command writes to its pty onto the caller's terminal.
#include "client.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

// More than a pty holds, so only a process that the command left behind can reach it.
#define MOST_TO_DRAIN (256 << 10)
#define FULL_READ 4095 // the most that one read of a pty gives
#define FLOOD_US 2000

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

static void drop_returns(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  if (screen->data[screen->end - 1] == '\r' && read(terminal->master, screen->data + screen->end, 1) == 1)
    screen->end++;
  size_t kept = screen->start;
  for (size_t i = screen->start; i < screen->end; i++)
    if (screen->data[i] != '\r' || i + 1 == screen->end || screen->data[i + 1] != '\n')
      screen->data[kept++] = screen->data[i];
  screen->end = kept;
}

static bool read_screen(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  ssize_t got = read(terminal->master, screen->data, sizeof screen->data - 1);
  if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR)) hang_up(terminal);
  if (got <= 0) return false;
  screen->start = 0;
  screen->end = got;
  terminal->translated = false;
  terminal->prompting = screen->data[got - 1] != '\n';
  terminal->active_at = now_us();
  drop_second_echo(screen, &terminal->echo);
  return true;
}

void write_screen(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  if (is_empty(screen)) return;
  if (!terminal->translated && would_double_returns(terminal)) drop_returns(terminal);
  terminal->translated = true;
  ssize_t written = write(terminal->output, screen->data + screen->start, screen->end - screen->start);
  if (written > 0) screen->start += written;
  if (written < 0 && errno != EAGAIN && errno != EINTR) hang_up(terminal);
}

// Tending the keyboard takes a dozen system calls, so a flood of output is copied for a moment without it.
void relay_screen(struct terminal *terminal) {
  int64_t began = now_us();
  for (bool is_flood = true; is_flood && is_empty(&terminal->screen) && read_screen(terminal);) {
    is_flood = terminal->screen.end >= FULL_READ && terminal->active_at - began < FLOOD_US;
    if (!is_flood) tend_keyboard(terminal); // echo must be off before a password prompt shows
    write_screen(terminal);
  }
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
