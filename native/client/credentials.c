// Answers the daemon's questions: a password or a code from the person, or a ticket from Kerberos.
#include "client.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LONGEST_ANSWER 4096

static const int interruptions[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGTSTP};
static volatile sig_atomic_t caught;

static void note_signal(int number) {
  caught = number;
}

static void send_reply(int daemon, const char *text, ssize_t length) {
  struct writer out = begin_frame("reply", length >= 0);
  if (length >= 0) {
    put_text(&out, "text");
    put_bytes(&out, text, length);
  }
  send_frame(daemon, &out, NULL, 0, FOREVER);
}

// A byte at a time, so that whatever follows the line is left for the command. -1 if there is no answer.
static ssize_t read_line(int input, int daemon, char *line, const sigset_t *open_mask) {
  ssize_t length = 0;
  for (;;) {
    struct pollfd waits[] = {{input, POLLIN, 0}, {daemon, POLLIN, 0}};
    if (ppoll(waits, 2, NULL, open_mask) < 0 || waits[1].revents) return -1;
    char byte;
    ssize_t got = read(input, &byte, 1);
    if (got < 0 && errno == EAGAIN) continue;
    if (got < 0 || (got == 0 && length == 0)) return -1;
    if (got == 0 || byte == '\n') return length > 0 && line[length - 1] == '\r' ? length - 1 : length;
    if (length == LONGEST_ANSWER) return -1;
    line[length++] = byte;
  }
}

// Signals are let in only while waiting, so that the terminal's echo is always put back before one takes effect.
static ssize_t ask_once(int input, int output, int daemon, struct cursor prompt, char *line) {
  struct termios before, quiet;
  tcdrain(input); // stops a background job until it has the terminal
  bool hides = !bool_field(prompt, "echo") && tcgetattr(input, &before) == 0;
  sigset_t held, open_mask;
  struct sigaction previous[sizeof interruptions / sizeof *interruptions];
  sigemptyset(&held);
  for (size_t i = 0; i < sizeof interruptions / sizeof *interruptions; i++) sigaddset(&held, interruptions[i]);
  sigprocmask(SIG_BLOCK, &held, &open_mask);
  for (size_t i = 0; i < sizeof interruptions / sizeof *interruptions; i++)
    if (sigaction(interruptions[i], NULL, &previous[i]) == 0 && previous[i].sa_handler != SIG_IGN)
      sigaction(interruptions[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
  if (hides) {
    quiet = before;
    quiet.c_lflag = (quiet.c_lflag & ~(ECHO | ECHONL)) | ICANON;
    quiet.c_iflag |= ICRNL;
    if (tcsetattr(input, TCSADRAIN, &quiet) < 0) die("cannot turn the terminal's echo off: %m");
  }

  struct bytes text = bytes_field(prompt, "text");
  write_all(output, text.data, text.length);
  caught = 0;
  ssize_t length = read_line(input, daemon, line, &open_mask);

  // Half a password must not be left for the shell to show.
  if (hides) tcsetattr(input, length < 0 ? TCSAFLUSH : TCSADRAIN, &before);
  if (hides || !isatty(input)) write_all(output, "\n", 1);
  for (size_t i = 0; i < sizeof interruptions / sizeof *interruptions; i++)
    sigaction(interruptions[i], &previous[i], NULL);
  sigprocmask(SIG_SETMASK, &open_mask, NULL);
  if (caught) raise(caught);
  return length;
}

void answer_prompt(int daemon, struct cursor prompt) {
  bool from_stdin = bool_field(prompt, "fromStdin");
  int terminal = from_stdin ? -1 : open("/dev/tty", O_RDWR | O_CLOEXEC);
  char line[LONGEST_ANSWER];
  ssize_t length = -1;
  if (from_stdin || terminal >= 0) do
      length =
          ask_once(from_stdin ? STDIN_FILENO : terminal, from_stdin ? STDERR_FILENO : terminal, daemon, prompt, line);
    while (caught == SIGTSTP);
  send_reply(daemon, line, length);
  explicit_bzero(line, sizeof line);
  if (terminal >= 0) close(terminal);
}

// This program is static, so the Kerberos library is in another, which the daemon names.
void answer_with_ticket(int daemon, struct cursor request) {
  static char proof[60000];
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
