// Holds one PAM session open for a launcher, which is on descriptor 3. It reports what the modules have set, and closes
// the session when the launcher hangs up. The command is not its child, so no module can move that out of its cgroups.
#include "wire/wire.h"

#include <ctype.h>
#include <fcntl.h>
#include <security/pam_appl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#define LAUNCHER 3
#define SERVICE "op"
#define LARGEST_TASK 8192
#define LONGEST_COMPLAINT 300
#define PATIENCE_SECONDS 30
#define OPENED_FIELDS 4

struct session {
  pam_handle_t *pam;
  char complaint[LONGEST_COMPLAINT]; // the last error that a module had for the user
};

static void note_complaint(struct session *session, const char *text) {
  snprintf(session->complaint, sizeof session->complaint, "%s", text);
  for (char *at = session->complaint; *at; at++) {
    if (iscntrl((unsigned char)*at)) *at = ' ';
  }
}

// Nobody is there to answer a question.
static int listen_only(int count, const struct pam_message **messages, struct pam_response **answers, void *data) {
  for (int i = 0; i < count; i++) {
    int style = messages[i]->msg_style;
    if (style != PAM_TEXT_INFO && style != PAM_ERROR_MSG) return PAM_CONV_ERR;
    if (style == PAM_ERROR_MSG && messages[i]->msg) note_complaint(data, messages[i]->msg);
  }
  *answers = calloc(count, sizeof **answers);
  return *answers ? PAM_SUCCESS : PAM_BUF_ERR;
}

static void go_on(int number) {
  (void)number;
}

static void end_with_group(int number) {
  (void)number;
  kill(0, SIGKILL);
}

// Handlers, since the programs that a module starts would inherit a mask or SIG_IGN.
static void arrange_signals(void) {
  signal(SIGHUP, go_on);
  signal(SIGTERM, go_on);
  signal(SIGPIPE, go_on);
  signal(SIGALRM, end_with_group);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
}

static int open_session(struct session *session, struct cursor task) {
  char *user = string_field(task, "user");
  char *caller = string_field(task, "caller");
  char *terminal = string_field(task, "terminal");
  char *folder = string_field(task, "folder");
  if (*task.malformed) return PAM_ABORT;
  struct pam_conv conversation = {listen_only, session};
  int status = pam_start_confdir(SERVICE, user, &conversation, folder[0] ? folder : NULL, &session->pam);
  if (status != PAM_SUCCESS) return status;
  status = pam_set_item(session->pam, PAM_RUSER, caller);
  if (status != PAM_SUCCESS) return status;
  if (terminal[0]) {
    status = pam_set_item(session->pam, PAM_TTY, terminal);
    if (status != PAM_SUCCESS) return status;
  }
  return pam_open_session(session->pam, 0);
}

static void tell_refused(const struct session *session, int status) {
  struct writer out = begin_frame("refused", 1);
  put_text(&out, "why");
  put_text(&out, session->complaint[0] ? session->complaint : pam_strerror(session->pam, status));
  send_frame(LAUNCHER, &out, NULL, 0, FOREVER);
}

// Limits and the nice value go as the C library has them, since both ends are built together.
static bool tell_opened(const struct session *session) {
  char **variables = pam_getenvlist(session->pam);
  if (!variables) return false;
  struct rlimit limits[RLIM_NLIMITS] = {0};
  for (int i = 0; i < RLIM_NLIMITS; i++) {
    if (getrlimit(i, &limits[i]) < 0) return false;
  }
  int nice_value = getpriority(PRIO_PROCESS, 0);

  struct writer out = begin_frame("opened", OPENED_FIELDS);
  put_text(&out, "environment");
  put_strings(&out, variables);
  put_text(&out, "limits");
  put_bytes(&out, limits, sizeof limits);
  put_text(&out, "nice");
  put_bytes(&out, &nice_value, sizeof nice_value);
  put_text(&out, "noNewPrivileges");
  put_bool(&out, prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) == 1);
  return send_frame(LAUNCHER, &out, NULL, 0, FOREVER);
}

static void wait_for_hang_up(void) {
  struct frame nothing;
  receive_frame(LAUNCHER, &nothing, 0, FOREVER);
}

int main(void) {
  arrange_signals();
  if (fcntl(LAUNCHER, F_SETFD, FD_CLOEXEC) < 0) return EXIT_FAILURE;
  struct frame task;
  if (!receive_frame(LAUNCHER, &task, LARGEST_TASK, FOREVER)) return EXIT_FAILURE;

  struct session session = {0};
  alarm(PATIENCE_SECONDS);
  int status = open_session(&session, task.map);
  if (status != PAM_SUCCESS) {
    tell_refused(&session, status);
    if (session.pam) pam_end(session.pam, status);
    return EXIT_FAILURE;
  }
  alarm(0);
  if (tell_opened(&session)) wait_for_hang_up();

  alarm(PATIENCE_SECONDS);
  status = pam_close_session(session.pam, PAM_SILENT);
  pam_end(session.pam, status);
  struct writer out = begin_frame("closed", 0);
  send_frame(LAUNCHER, &out, NULL, 0, FOREVER);
  return EXIT_SUCCESS;
}
