#include "credentials.h"
#include "client.h"
#include "echo.h"
#include "sudo.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LONGEST_ANSWER 4096
#define NO_ANSWER (-1)
#define RESUMED (-2)

static void send_reply(int daemon, const char *text, ssize_t length) {
  struct writer out = begin_frame("reply", length >= 0 ? 2 : 0);
  if (length >= 0) {
    put_text(&out, "text");
    put_bytes(&out, text, length);
    put_text(&out, "holdsTerminal");
    put_bool(&out, is_typing_hidden());
  }
  send_frame(daemon, &out, NULL, 0, FOREVER);
}

// A byte at a time, so that whatever follows the line is left for the command.
static ssize_t read_line(int input, int daemon, char *line) {
  ssize_t length = 0;
  for (;;) {
    struct pollfd waits[] = {{input, POLLIN, 0}, {daemon, POLLIN, 0}};
    if (poll(waits, 2, FOREVER) < 0) return errno == EINTR ? RESUMED : NO_ANSWER;
    if (waits[1].revents) return NO_ANSWER;
    char byte;
    ssize_t got = read(input, &byte, 1);
    if (got < 0 && errno == EAGAIN) continue;
    if (got < 0 || (got == 0 && length == 0)) return NO_ANSWER;
    if (got == 0 || byte == '\n') return length > 0 && line[length - 1] == '\r' ? length - 1 : length;
    if (length == LONGEST_ANSWER) return NO_ANSWER;
    line[length++] = byte;
  }
}

// Typing stays hidden after an answer, since the person may type the password again before the next prompt.
static ssize_t ask(int input, int output, int daemon, struct cursor prompt, char *line) {
  bool echoes = bool_field(prompt, "echo");
  struct bytes text = bytes_field(prompt, "text");
  if (echoes) {
    show_typing(true);
    tcdrain(input); // stops a background job until it has the terminal
  } else {
    hide_typing(input);
  }
  ssize_t length = RESUMED;
  while (length == RESUMED) {
    write_all(output, text.data, text.length);
    length = read_line(input, daemon, line);
  }
  // Scripts count on `sudo -S -p ''` printing nothing.
  bool ends_line = isatty(input) ? !echoes : text.length > 0;
  if (ends_line) write_all(output, "\n", 1);
  if (length == NO_ANSWER) {
    show_typing(true);
  } else if (echoes) {
    hide_typing(input);
  }
  return length;
}

void answer_prompt(int daemon, struct cursor prompt) {
  char line[LONGEST_ANSWER];
  ssize_t length = NO_ANSWER;
  if (flag_field(prompt, "fromAskpass")) {
    char *text = string_field(prompt, "text");
    if (text) length = run_askpass(text, line, sizeof line);
    free(text);
  } else if (bool_field(prompt, "fromStdin")) {
    length = ask(STDIN_FILENO, STDERR_FILENO, daemon, prompt, line);
  } else {
    int terminal = open("/dev/tty", O_RDWR | O_CLOEXEC);
    if (terminal >= 0) {
      length = ask(terminal, terminal, daemon, prompt, line);
      close(terminal);
    }
  }
  send_reply(daemon, line, length);
  explicit_bzero(line, sizeof line);
}

void end_prompts(int daemon, struct cursor message) {
  show_typing(bool_field(message, "discard"));
  send_reply(daemon, "", 0);
}

// This program is static, so the Kerberos library is in another, which the daemon names.
void answer_with_ticket(int daemon, struct cursor request) {
  char proof[60000];
  char **argv = strings_field(request, "argv");
  int ends[2], status = 1;
  pid_t prover = *request.malformed || !argv[0] || pipe2(ends, O_CLOEXEC) < 0 ? -1 : fork();
  if (prover < 0) die("cannot ask Kerberos for a ticket");
  if (prover == 0) {
    dup2(ends[1], STDOUT_FILENO);
    execv(argv[0], argv);
    die("cannot run %s: %m", argv[0]);
  }
  close(ends[1]);
  ssize_t length = 0;
  for (ssize_t got; (got = read(ends[0], proof + length, sizeof proof - length)) > 0;) length += got;
  close(ends[0]);
  waitpid(prover, &status, 0);
  send_reply(daemon, proof, length > 0 ? length : -1);
}
