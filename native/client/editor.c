#include "client.h"
#include "edit.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// sh, -c, the script and its $0.
#define SHELL_WORDS 4

// Runs its arguments. The shell's own words for a missing program would not say that it is the editor.
#define START_FUNCTION                                                                                                 \
  "start() { command -v -- \"$1\" >/dev/null && exec \"$@\"; "                                                         \
  "printf '%s: cannot find the editor %s; check SUDO_EDITOR, VISUAL and EDITOR\\n' \"$0\" \"$1\" >&2; exit 127; }"

static volatile pid_t editor;

static const char *chosen_editor(void) {
  static const char *const variables[] = {"SUDO_EDITOR", "VISUAL", "EDITOR", NULL};
  for (const char *const *name = variables; *name; name++) {
    const char *value = getenv(*name);
    if (value && value[strspn(value, " \t")]) return value;
  }
  return "\"$(command -v editor || echo vi)\"";
}

// The shell splits the variable, as the caller. Whatever else it names is opened with the caller's rights alone.
static _Noreturn void become_editor(char *const *paths, size_t count) {
  char **argv = calloc(SHELL_WORDS + count + 1, sizeof *argv);
  char *script;
  if (!argv || asprintf(&script, "%s; start %s \"$@\"", START_FUNCTION, chosen_editor()) < 0) die("out of memory");
  char *shell[SHELL_WORDS] = {"sh", "-c", script, (char *)program};
  memcpy(argv, shell, sizeof shell);
  memcpy(argv + SHELL_WORDS, paths, count * sizeof *paths);
  execv("/bin/sh", argv);
  die("cannot run /bin/sh: %m");
}

static void pass_on(int number) {
  if (editor > 0) kill(editor, number);
}

static void let_pass(int number) {
  (void)number;
}

// This process outlives the editor and each save, to say where the text is. Unlike an ignored signal, a caught one
// does not stay so in the editor.
static void outlive(int number, void (*handler)(int)) {
  if (signal(number, handler) == SIG_IGN) signal(number, SIG_IGN);
}

bool run_editor(char *const *paths, size_t count) {
  signal(SIGCHLD, SIG_DFL);
  outlive(SIGINT, let_pass); // the terminal sends these two to the editor as well
  outlive(SIGQUIT, let_pass);
  outlive(SIGHUP, pass_on);
  outlive(SIGTERM, pass_on);
  editor = fork();
  if (editor == 0) become_editor(paths, count);
  int status = 0;
  bool has_run = editor > 0 && waitpid(editor, &status, 0) == editor;
  editor = 0;
  if (!has_run) {
    fprintf(stderr, "%s: cannot run the editor: %s\n", program, strerror(errno));
  } else if (WIFSIGNALED(status)) {
    fprintf(stderr, "%s: the editor was ended by signal %d, so nothing was saved\n", program, WTERMSIG(status));
  } else if (status != 0) {
    fprintf(stderr, "%s: the editor ended with status %d, so nothing was saved\n", program, WEXITSTATUS(status));
  }
  return has_run && status == 0;
}
