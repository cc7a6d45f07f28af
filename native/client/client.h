// The client holds no policy and no privilege. It sends a request, relays the terminal, and ends as the command did.
#pragma once
#include "wire/wire.h"

#include <poll.h>
#include <termios.h>

#define LARGEST_REPLY (256 << 20)
#define US_PER_SECOND 1000000
#define NS_PER_US 1000
#define SHORTEST_PAUSE_US 20
#define LONGEST_PAUSE_US 100000
// An output flag that Linux ignores. It tells other ops in a pipeline that echo is off for a prompt of ours.
#define PROMPT_MARK OFDEL

// output.c: what the client itself writes.
extern const char *program;
_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));
bool write_all(int file, const char *data, size_t length);
void show_notice(struct cursor message, const char *name);
// Prints a `done` reply and exits with its status.
_Noreturn void finish(struct cursor done);

// Handles --help, -V and a missing mnemonic, which need no daemon. Returns if there is more to do.
void answer_locally(char **args);
int connect_to_daemon(void);
_Noreturn void attend_command(int launcher, struct cursor grant);
void answer_prompt(int daemon, struct cursor prompt);
void answer_with_ticket(int daemon, struct cursor request);
void link_session_keyring(int32_t into);

struct buffer {
  char data[16384];
  size_t start, end;
};

// The caller's terminal, and the command's pty behind it.
struct terminal {
  // These come first, so that the rest lies next to the C library's variables, which saves a page fault.
  struct buffer keys, screen;
  struct buffer echo; // what the pty is about to echo, and the caller's terminal already has
  int input, output;  // the caller's; -1 without one
  int master, probe;  // the pty, and our own descriptor for the command's side of it
  int mode_changes;   // readable when the command has set the pty's modes
  int launcher;       // -1 unless it holds the pty too, and answers questions about it
  bool alone;         // no other stage of a pipeline can want the keyboard
  bool foreground, raw, prompting, line_waiting;
  bool answers_prompt; // the waiting keys were typed after output that left its line open
  bool is_verbatim;    // the caller's terminal passes output on unchanged, for a flood
  bool is_displaced;   // another stage has set its modes over our raw ones
  bool fed_to_read;    // the last keys went to a plain `read`
  bool is_unclaimed;   // echo is off, but no other stage has turned out to want the keys
  enum { UNASKED, ASKED, AFFIRMED } question;
  struct termios given;            // the modes that the pty got from us
  struct termios saved, installed; // the caller's terminal before and while it is raw or verbatim
  struct termios at_rest;          // the pty's when the job last stopped
  int typed_signal;                // what the last keys would have sent, had the terminal not been raw
  tcflag_t last_flags;             // the local modes of the caller's terminal at the last look
  pid_t first_group;
  int64_t active_at, fed_at, asked_at, line_waiting_since; // in microseconds
  size_t streak;                                           // bytes of output since the last pause or key
  // What has been done about the returns that the pty put in the screen buffer.
  enum { UNSEEN, TRANSLATED, VERBATIM } returns;
};

// terminal.c: finding the terminal, and its modes and size.
void find_terminal(struct terminal *terminal, bool on_terminal[3]);
void adopt_pty(struct terminal *terminal, int master);
void renew_probe(struct terminal *terminal);
void note_mode_changes(const struct terminal *terminal);
void follow_echo(struct terminal *terminal, const struct termios *callers);
void follow_raw(struct terminal *terminal);
void follow_foreground(struct terminal *terminal);
void copy_size(const struct terminal *terminal);
bool modes_differ(int file, const struct termios *modes);
void enter_raw(struct terminal *terminal);
void leave_raw(struct terminal *terminal);
void enter_verbatim(struct terminal *terminal);
void leave_verbatim(struct terminal *terminal);
void hang_up(struct terminal *terminal);

// keyboard.c: when the command gets the keys. Returns how many microseconds poll may wait, or FOREVER.
int tend_keyboard(struct terminal *terminal);
bool awaits_keys(const struct terminal *terminal);
void forward_keys(struct terminal *terminal);

// demand.c: whether the command waits for keys.
bool command_is_reading(const struct terminal *terminal);
bool keys_are_anothers(struct terminal *terminal, const struct termios *modes);
bool command_wants_keys(struct terminal *terminal, bool by_lines);
void hear_answer(struct terminal *terminal, bool is_waiting);
int64_t keys_offered_at(const struct terminal *terminal);
int64_t now_us(void);
// How long to leave between two looks: little just after `then`, and more as it recedes.
int64_t pause_since(int64_t then, int64_t shortest);

// screen.c: the command's output.
void relay_screen(struct terminal *terminal);
void write_screen(struct terminal *terminal);
void drain_screen(struct terminal *terminal);

static inline bool is_empty(const struct buffer *buffer) {
  return buffer->start == buffer->end;
}

static inline bool is_ready(int file, short event) {
  return poll(&(struct pollfd){file, event, 0}, 1, 0) > 0;
}
