// Copies what the command writes to its pty onto the caller's terminal.
#include "client.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

// More than a pty holds, so only a process that the command left behind can reach it.
#define MOST_TO_DRAIN (256 << 10)
// One read of a pty gives at most 4095 bytes. One that gives this many has probably left more behind.
#define LARGE_READ 1024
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

// A return and its newline have to be treated alike.
static void finish_line_end(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  if (screen->data[screen->end - 1] != '\r') return;
  if (read(terminal->master, screen->data + screen->end, 1) == 1) screen->end++;
}

static void drop_returns(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  size_t kept = screen->start;
  for (size_t i = screen->start; i < screen->end; i++)
    if (screen->data[i] != '\r' || i + 1 == screen->end || screen->data[i + 1] != '\n')
      screen->data[kept++] = screen->data[i];
  screen->end = kept;
}

// The last byte of the buffer is kept for finish_line_end.
static bool is_full(const struct buffer *screen) {
  return screen->end == sizeof screen->data - 1;
}

// An error is left for the next read to find.
static void read_on(int master, struct buffer *screen) {
  while (!is_full(screen)) {
    ssize_t got = read(master, screen->data + screen->end, sizeof screen->data - 1 - screen->end);
    if (got <= 0) return;
    screen->end += got;
  }
}

static bool read_screen(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  ssize_t got = read(terminal->master, screen->data, sizeof screen->data - 1);
  if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR)) hang_up(terminal);
  if (got <= 0) return false;
  screen->start = 0;
  screen->end = got;
  if (got >= LARGE_READ) read_on(terminal->master, screen);
  terminal->translated = false;
  terminal->prompting = screen->data[screen->end - 1] != '\n';
  terminal->active_at = now_us();
  drop_second_echo(screen, &terminal->echo);
  return true;
}

// Processing output is most of a terminal's work, and in a flood the pty has done it all already.
static bool is_processed_flood(const struct terminal *terminal) {
  if (!is_full(&terminal->screen) || !terminal->alone || !terminal->foreground) return false;
  struct termios callers;
  struct termios commands;
  if (tcgetattr(terminal->output, &callers) < 0) return false;
  if (tcgetattr(terminal->master, &commands) < 0) return false;
  return callers.c_oflag & OPOST && callers.c_oflag == commands.c_oflag;
}

// The modes are changed only for the one write.
static ssize_t write_verbatim(int file, const char *data, size_t length) {
  struct termios usual;
  if (tcgetattr(file, &usual) < 0) return -1;
  struct termios verbatim = usual;
  verbatim.c_oflag &= ~OPOST;
  verbatim.c_oflag |= VERBATIM_MARK;
  tcsetattr(file, TCSANOW, &verbatim); // if this fails, a line gets a second return, which does not show
  ssize_t written = write(file, data, length);
  int error = errno;
  tcsetattr(file, TCSANOW, &usual);
  errno = error;
  return written;
}

static void translate(struct terminal *terminal) {
  terminal->is_verbatim = is_processed_flood(terminal);
  finish_line_end(terminal);
  if (!terminal->is_verbatim && would_double_returns(terminal)) drop_returns(terminal);
  terminal->translated = true;
}

void write_screen(struct terminal *terminal) {
  struct buffer *screen = &terminal->screen;
  if (is_empty(screen)) return;
  if (!terminal->translated) translate(terminal);
  const char *data = screen->data + screen->start;
  size_t length = screen->end - screen->start;
  ssize_t written =
      terminal->is_verbatim ? write_verbatim(terminal->output, data, length) : write(terminal->output, data, length);
  if (written > 0) screen->start += written;
  if (written < 0 && errno != EAGAIN && errno != EINTR) hang_up(terminal);
}

// Tending the keyboard takes a dozen system calls, so a flood of output is copied for a moment without it.
void relay_screen(struct terminal *terminal) {
  int64_t began = now_us();
  for (bool is_flood = true; is_flood && is_empty(&terminal->screen) && read_screen(terminal);) {
    is_flood = is_full(&terminal->screen) && terminal->active_at - began < FLOOD_US;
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
