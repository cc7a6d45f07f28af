#include "sudo.h"
#include "client.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { READ_END, WRITE_END };

static const char USAGE[] =
    "usage: opd-sudo [OPTION...] [VAR=value...] [-i|-s] [--] [COMMAND [ARGUMENT...]]\n"
    "       opd-sudo -e [OPTION...] FILE...\n"
    "       opd-sudo -l [-U USER] [-u USER] [-g GROUP] [COMMAND [ARGUMENT...]]\n"
    "       opd-sudo -v | -k | -K | -h | -V\n"
    "\n"
    "Runs a command through the last entry of /etc/op.access that gives it to you. Every call is logged.\n"
    "\n"
    "  -u, --user=USER          run as this user or #uid, not as root\n"
    "  -g, --group=GROUP        run with this primary group or #gid\n"
    "  -i, --login              run the target's login shell\n"
    "  -s, --shell              run your shell\n"
    "  -e, --edit               edit files with your own editor, as sudoedit does\n"
    "  -E, --preserve-env       keep your environment\n"
    "      --preserve-env=LIST  keep these variables\n"
    "  -H, --set-home           do not keep your HOME\n"
    "  -b, --background         return once the command is allowed\n"
    "  -n, --non-interactive    fail rather than ask for a password\n"
    "  -S, --stdin              read the password from standard input\n"
    "  -A, --askpass            get the password from the program in SUDO_ASKPASS\n"
    "  -p, --prompt=TEXT        ask for the password in these words\n"
    "  -v, --validate           give your password now, to have it remembered\n"
    "  -k, --reset-timestamp    forget the password on this terminal\n"
    "  -K, --remove-timestamp   forget it on every terminal\n"
    "  -l, --list               list what you may run, or test one command\n"
    "  -U, --other-user=USER    with -l, for root: answer for this user\n"
    "  -h, --help               show this help\n"
    "  -V, --version            show the version\n"
    "\n"
    "The exit status is the command's, or 1 if it did not run.\n";

static int to_parent = -1;

bool is_sudo_name(const char *name) {
  return strcmp(name, "opd-sudo") == 0 || strcmp(name, "sudo") == 0 || strcmp(name, "sudoedit") == 0;
}

void answer_sudo_locally(const char *argument) {
  if (!argument) {
    fputs(USAGE, stderr);
    exit(1);
  }
  if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0) {
    fputs(USAGE, stdout);
    exit(0);
  }
  if (strcmp(argument, "--version") == 0 || strcmp(argument, "-V") == 0) {
    printf("%s (opd) %s\n", program, VERSION);
    exit(0);
  }
}

void check_daemon_knows_sudo(struct cursor done) {
  static const char UNKNOWN[] = "opd: the request is malformed\n";
  struct bytes said = bytes_field(done, "stderr");
  if (said.length == strlen(UNKNOWN) && memcmp(said.data, UNKNOWN, said.length) == 0)
    die("the opd that is running is older than this program; as root, run `systemctl restart opd`");
}

// The child makes the call, since the daemon takes its facts from the process that connects.
void fork_for_background(void) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0) die("cannot make a pipe: %m");
  pid_t child = fork();
  if (child < 0) die("cannot start a process: %m");
  if (child == 0) {
    close(ends[READ_END]);
    to_parent = ends[WRITE_END];
    return;
  }
  close(ends[WRITE_END]);
  char granted;
  if (read(ends[READ_END], &granted, 1) == 1) exit(0);
  waitpid(child, NULL, 0);
  exit(1);
}

bool is_forked(void) {
  return to_parent >= 0;
}

void release_parent(void) {
  if (!is_forked()) return;
  setpgid(0, 0); // out of the foreground, so that the keyboard stays with the caller
  write_all(to_parent, "", 1);
  close(to_parent);
}

ssize_t run_askpass(char *prompt, char *line, size_t size) {
  char *askpass = getenv("SUDO_ASKPASS");
  if (!askpass || !*askpass) die("no askpass program specified, try setting SUDO_ASKPASS");
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0) die("cannot make a pipe: %m");
  pid_t asker = fork();
  if (asker < 0) die("cannot start a process: %m");
  if (asker == 0) {
    dup2(ends[WRITE_END], STDOUT_FILENO);
    execv(askpass, (char *[]){askpass, prompt, NULL});
    die("unable to run %s: %m", askpass);
  }
  close(ends[WRITE_END]);
  size_t length = 0;
  bool is_whole = false;
  while (!is_whole && length < size && read(ends[READ_END], line + length, 1) == 1) {
    is_whole = line[length] == '\n' || line[length] == '\r';
    if (!is_whole) length++;
  }
  close(ends[READ_END]);
  waitpid(asker, NULL, 0);
  bool has_answered = is_whole || (length > 0 && length < size);
  return has_answered ? (ssize_t)length : -1;
}
