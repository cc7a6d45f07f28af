// A PAM session around the command. A static program cannot load modules, so native/pam/session.c holds the session,
// and what the modules set there is copied into the plan.
#include "launcher.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define HOLDERS_SOCKET 3
#define HOLDERS_STACK (64 * 1024)
// A little longer than the holder gives its modules.
#define PATIENCE_MS 35000
#define LARGEST_ANSWER (4 * 1024 * 1024)
#define LONGEST_TERMINAL 64
#define TASK_FIELDS 4
#define OWN_PREFIX "OP_"
#define NO_ANSWER "its PAM session gave no answer; tell whoever runs this host"

enum { OURS, THEIRS, SOCKET_ENDS };
enum { HOLDER, CLIENT, WAITS };

struct holder {
  const struct plan *plan;
  int socket;
};

// It starts with the command's limits, so that those which no module sets come back as they were.
static int become_holder(void *argument) {
  const struct holder *holder = argument;
  const struct plan *plan = holder->plan;
  if (setsid() < 0) return EXIT_FAILURE;
  if (dup2(holder->socket, HOLDERS_SOCKET) < 0) return EXIT_FAILURE;
  if (fcntl(HOLDERS_SOCKET, F_SETFD, 0) < 0) return EXIT_FAILURE;
  for (size_t i = 0; i < plan->limit_count; i++) {
    if (setrlimit(i, &plan->limits[i]) < 0) return EXIT_FAILURE;
  }
  if (setpriority(PRIO_PROCESS, 0, plan->nice) < 0) return EXIT_FAILURE;
  char *argv[] = {"opd-session", NULL};
  char *no_variables[] = {NULL};
  execve(plan->session.program, argv, no_variables);
  return EXIT_FAILURE;
}

// It is our sibling, since a time limit ends all that descends from the launcher.
static int start_holder(const struct plan *plan) {
  int ends[SOCKET_ENDS];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) return NO_DESCRIPTOR;
  struct holder holder = {plan, ends[THEIRS]};
  _Alignas(max_align_t) char stack[HOLDERS_STACK];
  pid_t pid = clone(become_holder, stack + sizeof stack, CLONE_PARENT | SIGCHLD, &holder);
  close(ends[THEIRS]);
  return pid < 0 ? NO_DESCRIPTOR : ends[OURS];
}

static bool send_task(int holder, const struct session *session, int terminal) {
  char terminal_path[LONGEST_TERMINAL] = "";
  if (terminal >= 0) {
    if (ttyname_r(terminal, terminal_path, sizeof terminal_path) != 0) return false;
  }
  struct writer out = begin_frame("session", TASK_FIELDS);
  put_text(&out, "user");
  put_text(&out, session->user);
  put_text(&out, "caller");
  put_text(&out, session->caller);
  put_text(&out, "terminal");
  put_text(&out, terminal_path);
  put_text(&out, "folder");
  put_text(&out, session->folder ? session->folder : "");
  return send_frame(holder, &out, NULL, 0, PATIENCE_MS);
}

static const char *await_answer(int holder, int client, struct frame *answer) {
  struct pollfd waits[WAITS] = {
      [HOLDER] = {.fd = holder, .events = POLLIN},
      [CLIENT] = {.fd = client, .events = POLLRDHUP},
  };
  if (poll(waits, WAITS, PATIENCE_MS) <= 0) return NO_ANSWER;
  if (waits[CLIENT].revents) return "the caller has gone";
  if (!receive_frame(holder, answer, LARGEST_ANSWER, PATIENCE_MS)) return NO_ANSWER;
  return NULL;
}

static size_t count_of(char *const *strings) {
  size_t count = 0;
  while (strings[count]) {
    count++;
  }
  return count;
}

static bool is_taken(char *const *environment, const char *variable) {
  if (strncmp(variable, OWN_PREFIX, strlen(OWN_PREFIX)) == 0) return true;
  size_t name_and_sign = strcspn(variable, "=") + 1;
  for (char *const *each = environment; *each; each++) {
    if (strncmp(*each, variable, name_and_sign) == 0) return true;
  }
  return false;
}

static bool add_variables(struct plan *plan, char *const *offered) {
  size_t count = count_of(plan->environment);
  char **all = calloc(count + count_of(offered) + 1, sizeof *all);
  if (!all) return false;
  memcpy(all, plan->environment, count * sizeof *all);
  for (char *const *each = offered; *each; each++) {
    if (is_taken(plan->environment, *each)) continue;
    all[count] = *each;
    count++;
  }
  plan->environment = all;
  return true;
}

static bool take_settings(struct cursor opened, struct plan *plan) {
  char **variables = strings_field(opened, "environment");
  struct bytes limits = bytes_field(opened, "limits");
  struct bytes nice_bytes = bytes_field(opened, "nice");
  plan->bars_new_privileges = bool_field(opened, "noNewPrivileges");
  int nice_value;
  if (*opened.malformed) return false;
  if (limits.length != sizeof plan->limits || nice_bytes.length != sizeof nice_value) return false;
  memcpy(plan->limits, limits.data, sizeof plan->limits);
  memcpy(&nice_value, nice_bytes.data, sizeof nice_value);
  // What holds the caller back still holds.
  if (nice_value > plan->nice) plan->nice = nice_value;
  return add_variables(plan, variables);
}

static const char *why_refused(struct cursor refused) {
  static char reason[LONGEST_FAILURE];
  struct bytes why = bytes_field(refused, "why");
  snprintf(reason, sizeof reason, "its session cannot be opened; PAM says: %.*s", (int)why.length, why.data);
  return reason;
}

const char *open_session(struct plan *plan, int terminal, int *opened) {
  int holder = start_holder(plan);
  if (holder < 0) return "no process can be started for its PAM session";
  if (!send_task(holder, &plan->session, terminal)) return NO_ANSWER;
  struct frame answer;
  const char *failure = await_answer(holder, plan->client, &answer);
  if (failure) return failure;
  if (!is_kind(answer.map, "opened")) return why_refused(answer.map);
  *opened = holder;
  return take_settings(answer.map, plan) ? NULL : NO_ANSWER;
}

void close_session(int holder) {
  shutdown(holder, SHUT_WR);
  struct frame closed;
  receive_frame(holder, &closed, LARGEST_NOTE, PATIENCE_MS);
}
