// Whether the command waits for its terminal. We can see a `read` ourselves; for the rest we ask the launcher.
#include "client.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

// Where the truth cannot be known, a line that nobody else has taken for this long is the command's.
#define PATIENCE_US 2500000
// How long a stage that has turned echo off gets to take what is typed.
#define FIRST_REFUSAL_US 1000000
#define JUST_FED_US 2000
#define SETTLE_NS 5000

int64_t now_us(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * US_PER_SECOND + now.tv_nsec / NS_PER_US;
}

int64_t pause_since(int64_t then, int64_t shortest) {
  int64_t pause = (now_us() - then) / 8;
  return pause < shortest ? shortest : pause > LONGEST_PAUSE_US ? LONGEST_PAUSE_US : pause;
}

// A reader holds the pty's read lock while it sleeps, and an empty non-blocking read fails only on that lock.
static bool read_lock_is_held(const struct terminal *terminal) {
  char nothing;
  return !is_ready(terminal->probe, POLLIN) && read(terminal->probe, &nothing, 0) < 0 && errno == EAGAIN;
}

bool command_is_reading(const struct terminal *terminal) {
  if (!read_lock_is_held(terminal)) return false;
  if (now_us() - terminal->fed_at > JUST_FED_US) return true;
  // The reader of the last line holds the lock a moment longer, and may not want another.
  nanosleep(&(struct timespec){.tv_nsec = SETTLE_NS}, NULL);
  return read_lock_is_held(terminal);
}

static bool guess(const struct terminal *terminal, bool by_lines) {
  if (!by_lines && !terminal->alone) return false; // a pager has the keyboard
  return terminal->answers_prompt || now_us() - terminal->line_waiting_since >= PATIENCE_US;
}

static void ask_launcher(struct terminal *terminal, bool by_lines) {
  struct writer out = begin_frame("keys", 1);
  put_text(&out, "guess");
  put_bool(&out, guess(terminal, by_lines));
  send_frame(terminal->launcher, &out, NULL, 0, FOREVER);
  terminal->question = ASKED;
  terminal->asked_at = now_us();
}

void hear_answer(struct terminal *terminal, bool is_waiting) {
  terminal->question = is_waiting ? AFFIRMED : UNASKED;
}

int64_t keys_offered_at(const struct terminal *terminal) {
  return terminal->fed_at > terminal->line_waiting_since ? terminal->fed_at : terminal->line_waiting_since;
}

// Echo that is off in a pipeline usually means that another stage asks for a password. But the caller may keep it off,
// and a pager may be waiting for our output, so keys that nobody takes are the command's after all.
bool keys_are_anothers(struct terminal *terminal, const struct termios *modes) {
  if (modes->c_lflag != terminal->last_flags) {
    terminal->last_flags = modes->c_lflag;
    terminal->line_waiting_since = now_us(); // whoever changed them has not had a turn yet
    terminal->is_unclaimed = false;
  }
  if (terminal->alone || modes->c_lflag & ECHO) return false;
  if (modes->c_oflag & PROMPT_MARK) return true;
  if (terminal->line_waiting && now_us() - terminal->line_waiting_since >= FIRST_REFUSAL_US) {
    terminal->is_unclaimed = true;
  }
  return !terminal->is_unclaimed;
}

bool command_wants_keys(struct terminal *terminal, bool by_lines) {
  // An answer is out of date once other keys have gone in.
  bool is_affirmed = terminal->question == AFFIRMED && terminal->asked_at >= keys_offered_at(terminal);
  if (terminal->question == AFFIRMED) terminal->question = UNASKED;
  if (!terminal->line_waiting || !is_empty(&terminal->keys) || is_ready(terminal->probe, POLLIN)) return false;
  if (is_affirmed || command_is_reading(terminal)) {
    terminal->fed_to_read = !is_affirmed;
    return true;
  }
  // In a paste the reader is about to come back, and a question would only take the processor from it.
  if (terminal->fed_to_read && now_us() - terminal->fed_at < JUST_FED_US) return false;
  if (terminal->launcher < 0) return guess(terminal, by_lines);

  int64_t since_asked = now_us() - terminal->asked_at;
  if (terminal->question == ASKED) return since_asked >= PATIENCE_US && guess(terminal, by_lines);
  if (since_asked >= pause_since(keys_offered_at(terminal), SHORTEST_PAUSE_US)) ask_launcher(terminal, by_lines);
  return false;
}
