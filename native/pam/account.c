// Asks PAM's account stack whether an account may be used. Loading the modules takes far longer than asking them, so
// one process loads them and forks a checker for each socket that the daemon sends it on descriptor 3. A checker
// answers until the daemon closes its socket. It decides nothing: it reports what PAM said.
#include "wire/ids.h"
#include "wire/wire.h"

#include <fcntl.h>
#include <poll.h>
#include <security/pam_appl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#define DAEMON 3
#define SERVICE "op"
#define LARGEST_TASK 8192
#define LONGEST_CHECK_SECONDS 30
#define NEVER 0
#define ROOT 0
#define LONGEST_COMPLAINT 512

struct stack {
  pam_handle_t *pam;
  int status;
  char complaint[LONGEST_COMPLAINT]; // the last error that a module had for the user
};

// Nobody is there to answer a question.
static int listen_only(int count, const struct pam_message **messages, struct pam_response **answers, void *data) {
  struct stack *stack = data;
  for (int i = 0; i < count; i++) {
    int style = messages[i]->msg_style;
    if (style != PAM_TEXT_INFO && style != PAM_ERROR_MSG) return PAM_CONV_ERR;
    if (style == PAM_ERROR_MSG && messages[i]->msg) {
      snprintf(stack->complaint, sizeof stack->complaint, "%s", messages[i]->msg);
    }
  }
  *answers = calloc(count, sizeof **answers);
  return *answers ? PAM_SUCCESS : PAM_BUF_ERR;
}

static void end_if_abandoned(int number) {
  (void)number;
  struct pollfd hang_up = {.fd = DAEMON, .events = POLLRDHUP};
  int ready = poll(&hang_up, 1, 0);
  if (ready > 0) kill(0, SIGKILL);
}

// Once the daemon has closed the socket, this process and its group end, however stuck a module is.
static bool end_with_daemon(void) {
  if (setpgid(0, 0) < 0) return false;
  if (signal(SIGIO, end_if_abandoned) == SIG_ERR) return false;
  if (fcntl(DAEMON, F_SETOWN, getpid()) < 0) return false;
  if (fcntl(DAEMON, F_SETFL, O_ASYNC) < 0) return false;
  end_if_abandoned(SIGIO);
  return true;
}

// The kernel sends no SIGIO to a reader that it wakes.
static bool receive_task(struct frame *task) {
  char first;
  recv(DAEMON, &first, sizeof first, MSG_PEEK);
  return receive_frame(DAEMON, task, LARGEST_TASK, FOREVER);
}

// The caller can stop a process that has their real uid, and then no handler runs.
static bool create_killer(timer_t *killer) {
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
  return timer_create(CLOCK_MONOTONIC, &event, killer) == 0;
}

static bool end_after(timer_t killer, time_t seconds) {
  struct itimerspec once = {.it_value.tv_sec = seconds};
  return timer_settime(killer, 0, &once, NULL) == 0;
}

static int ask(struct stack *stack, const char *user, const char *caller, const char *terminal) {
  stack->complaint[0] = '\0';
  if (stack->status != PAM_SUCCESS) return stack->status;
  int status = pam_set_item(stack->pam, PAM_USER, user);
  if (status != PAM_SUCCESS) return status;
  status = pam_set_item(stack->pam, PAM_RUSER, caller);
  if (status != PAM_SUCCESS) return status;
  status = pam_set_item(stack->pam, PAM_TTY, terminal); // NULL clears that of the last task
  if (status != PAM_SUCCESS) return status;
  return pam_acct_mgmt(stack->pam, 0);
}

static bool report(const struct stack *stack, int status) {
  // A module that denies access says nothing, so any complaint is then about something else.
  bool has_reason = stack->complaint[0] && status != PAM_PERM_DENIED;
  const char *why = has_reason ? stack->complaint : pam_strerror(stack->pam, status);
  struct writer out = begin_frame("account", 3);
  put_text(&out, "isAccepted");
  put_bool(&out, status == PAM_SUCCESS);
  put_text(&out, "needsNewPassword");
  put_bool(&out, status == PAM_NEW_AUTHTOK_REQD);
  put_text(&out, "why");
  put_bytes(&out, why, strlen(why));
  return send_frame(DAEMON, &out, NULL, 0, FOREVER);
}

static bool check(struct stack *stack, struct frame *task, timer_t killer) {
  char *user = string_field(task->map, "user");
  char *caller = string_field(task->map, "caller");
  char *terminal = optional_string_field(task->map, "terminal");
  uid_t caller_uid = number_field(task->map, "callerUid", HIGHEST_ID);
  if (task->malformed) return false;
  if (!end_after(killer, LONGEST_CHECK_SECONDS)) return false;
  // Modules such as pam_rootok take the real uid for whoever is asking, as it is in a setuid program.
  if (setresuid(caller_uid, ROOT, ROOT) < 0) return false;
  if (prctl(PR_SET_DUMPABLE, 0) < 0) return false;

  int status = ask(stack, user, caller, terminal);
  free(user);
  free(caller);
  free(terminal);
  // Or userdel would find the account in use.
  if (setresuid(ROOT, ROOT, ROOT) < 0) return false;
  if (!end_after(killer, NEVER)) return false;
  return report(stack, status);
}

static int serve(struct stack *stack) {
  signal(SIGCHLD, SIG_DFL);
  timer_t killer;
  if (!end_with_daemon()) return EXIT_FAILURE;
  if (!create_killer(&killer)) return EXIT_FAILURE;
  struct frame task;
  while (receive_task(&task)) {
    if (!check(stack, &task, killer)) return EXIT_FAILURE;
    discard_frame(&task);
  }
  end_if_abandoned(SIGIO);
  return EXIT_SUCCESS;
}

// The frame carries the socket on which the child gets its tasks and answers.
static void check_in_child(struct stack *stack, struct frame *frame) {
  pid_t child = fork();
  if (child != 0) return;
  if (dup3(frame->passed[0], DAEMON, O_CLOEXEC) < 0) _exit(1);
  discard_frame(frame);
  int status = serve(stack);
  _exit(status);
}

int main(void) {
  struct stack stack = {0};
  stack.status = pam_start(SERVICE, NULL, &(struct pam_conv){listen_only, &stack}, &stack.pam);
  signal(SIGCHLD, SIG_IGN);
  struct frame frame;
  while (receive_frame(DAEMON, &frame, LARGEST_TASK, FOREVER)) {
    if (frame.passed_count == 1) check_in_child(&stack, &frame);
    discard_frame(&frame);
  }
  return 0;
}
