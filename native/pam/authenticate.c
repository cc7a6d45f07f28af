// One attempt to authenticate someone, in a process of its own so that a slow PAM module delays nobody else.
// It talks only to the daemon, on descriptor 3, and decides nothing: it reports what PAM or crypt said.
#include "wire/ids.h"
#include "wire/wire.h"

#include <crypt.h>
#include <fcntl.h>
#include <poll.h>
#include <security/pam_appl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define DAEMON 3
#define SERVICE "op"
#define LARGEST_MESSAGE 8192
#define LARGEST_TASK 65536
#define LONGEST_TEXT 4096

struct task {
  char *user;
  char *caller;
  char *terminal;
  char **variables; // NAME=value
  bool account_only;
  bool may_change_password;
};

struct result {
  const char *stage;
  const char *why;
  bool has_passed;
};

static void tell(const char *kind, const char *text, bool flag) {
  struct writer out = begin_frame(kind, 2);
  put_text(&out, "text");
  put_bytes(&out, text, strnlen(text, LONGEST_TEXT));
  put_text(&out, "flag");
  put_bool(&out, flag);
  if (!send_frame(DAEMON, &out, NULL, 0, FOREVER)) _exit(1);
}

static char *ask(const char *prompt, bool echo) {
  tell("prompt", prompt, echo);
  struct frame reply;
  if (!receive_frame(DAEMON, &reply, LARGEST_MESSAGE, FOREVER)) _exit(1);
  char *text = string_field(reply.map, "text");
  explicit_bzero(reply.data, reply.map.end - reply.data);
  discard_frame(&reply);
  if (reply.malformed) _exit(1);
  return text;
}

static bool is_question(int style) {
  return style == PAM_PROMPT_ECHO_OFF || style == PAM_PROMPT_ECHO_ON;
}

// PAM frees the answers only after a success, so whatever can fail comes before the first question.
static int converse(int count, const struct pam_message **messages, struct pam_response **answers, void *unused) {
  (void)unused;
  for (int i = 0; i < count; i++) {
    int style = messages[i]->msg_style;
    if (!is_question(style) && style != PAM_TEXT_INFO && style != PAM_ERROR_MSG) return PAM_CONV_ERR;
  }
  if (count <= 0) return PAM_BUF_ERR;
  *answers = calloc(count, sizeof **answers);
  if (!*answers) return PAM_BUF_ERR;
  for (int i = 0; i < count; i++) {
    const char *text = messages[i]->msg ? messages[i]->msg : "";
    if (is_question(messages[i]->msg_style)) {
      (*answers)[i].resp = ask(text, messages[i]->msg_style == PAM_PROMPT_ECHO_ON);
    } else {
      tell("notice", text, false);
    }
  }
  return PAM_SUCCESS;
}

static bool matches_hash(const char *hash) {
  char *password = ask("Password: ", false);
  const char *made = crypt(password, hash);
  explicit_bzero(password, strlen(password));
  if (!made || *made == '*') return false;
  if (strlen(made) != strlen(hash)) return false;
  unsigned char difference = 0;
  for (size_t i = 0; hash[i]; i++) {
    difference |= made[i] ^ hash[i];
  }
  return difference == 0;
}

static int describe_caller(pam_handle_t *pam, const struct task *task) {
  // Some modules look in PAM's environment, and others in that of the process.
  for (char **variable = task->variables; *variable; variable++) {
    if (putenv(*variable) != 0) return PAM_BUF_ERR;
    int status = pam_putenv(pam, *variable);
    if (status != PAM_SUCCESS) return status;
  }
  int status = pam_set_item(pam, PAM_RUSER, task->caller);
  if (status != PAM_SUCCESS || !task->terminal) return status;
  return pam_set_item(pam, PAM_TTY, task->terminal);
}

static int check_account(pam_handle_t *pam, const char *user) {
  int status = pam_acct_mgmt(pam, PAM_DISALLOW_NULL_AUTHTOK);
  if (status != PAM_SUCCESS && status != PAM_NEW_AUTHTOK_REQD) return status;
  // A module may change the user, and then it is someone else who has authenticated.
  const void *proven = NULL;
  if (pam_get_item(pam, PAM_USER, &proven) != PAM_SUCCESS || !proven) return PAM_USER_UNKNOWN;
  if (strcmp(proven, user) != 0) return PAM_USER_UNKNOWN;
  return status;
}

// `stage` is left at the step that failed.
static int run_stacks(pam_handle_t *pam, const struct task *task, const char **stage) {
  int status = describe_caller(pam, task);
  if (status != PAM_SUCCESS) return status;
  if (!task->account_only) {
    *stage = "password";
    status = pam_authenticate(pam, PAM_DISALLOW_NULL_AUTHTOK);
    if (status != PAM_SUCCESS) return status;
  }
  *stage = "account";
  status = check_account(pam, task->user);
  if (status != PAM_NEW_AUTHTOK_REQD || !task->may_change_password) return status;
  tell("expired", "", false);
  status = pam_chauthtok(pam, PAM_CHANGE_EXPIRED_AUTHTOK);
  if (status != PAM_SUCCESS) return status;
  tell("changed", "", false);
  // An expired password may have ended the account stack before its other lines were asked.
  return check_account(pam, task->user);
}

static struct result consult_pam(const struct task *task) {
  const struct pam_conv conversation = {converse, NULL};
  pam_handle_t *pam = NULL;
  const char *stage = "account";
  int status = pam_start(SERVICE, task->user, &conversation, &pam);
  if (status == PAM_SUCCESS) status = run_stacks(pam, task, &stage);
  struct result result = {stage, pam_strerror(pam, status), status == PAM_SUCCESS};
  if (pam) pam_end(pam, status);
  return result;
}

static bool attempt(struct result *result) {
  struct frame frame;
  if (!receive_frame(DAEMON, &frame, LARGEST_TASK, FOREVER)) return false;
  struct task task = {
      .user = string_field(frame.map, "user"),
      .caller = string_field(frame.map, "caller"),
      .terminal = optional_string_field(frame.map, "terminal"),
      .variables = strings_field(frame.map, "variables"),
      .account_only = bool_field(frame.map, "accountOnly"),
      .may_change_password = bool_field(frame.map, "mayChangePassword"),
  };
  char *hash = optional_string_field(frame.map, "hash");
  uid_t caller_uid = number_field(frame.map, "callerUid", HIGHEST_ID);
  if (frame.malformed) return false;
  // Modules such as pam_rootok take the real uid for whoever is asking, as it is in a setuid program.
  if (setresuid(caller_uid, 0, 0) < 0) return false;
  if (prctl(PR_SET_DUMPABLE, 0) < 0) return false;
  if (hash) {
    *result = (struct result){"password", "the entry's own password", matches_hash(hash)};
  } else {
    *result = consult_pam(&task);
  }
  return true;
}

static int work(int finished) {
  struct result result;
  if (!attempt(&result)) return 1;
  if (write(finished, "", 1) != 1) return 1;
  tell(result.stage, result.why, result.has_passed);
  return 0;
}

// False if there were none, or if this kernel does not list them.
static bool kill_children(void) {
  FILE *list = fopen("/proc/thread-self/children", "re");
  if (!list) return false;
  bool has_any = false;
  pid_t child;
  while (fscanf(list, "%d", &child) == 1) {
    kill(child, SIGKILL);
    has_any = true;
  }
  fclose(list);
  return has_any;
}

// If the attempt is cut short, all that its modules started ends too. pam_exec's programs leave the process group, but
// every orphan becomes a child of this process.
static void watch_over(pid_t worker, int finished) {
  struct pollfd waits[] = {{.fd = DAEMON, .events = POLLRDHUP}, {.fd = finished, .events = POLLIN}};
  poll(waits, 2, FOREVER);
  char byte;
  bool has_finished = read(finished, &byte, 1) == 1;
  if (has_finished) poll(waits, 1, FOREVER);
  kill(worker, SIGKILL);
  waitpid(worker, NULL, 0);
  if (has_finished) return;
  while (kill_children()) {
    wait(NULL);
  }
}

// The modules run in a child. This process keeps root's real uid, so the caller cannot signal it.
int main(void) {
  int finished[2];
  if (fcntl(DAEMON, F_SETFD, FD_CLOEXEC) < 0) return 1;
  if (prctl(PR_SET_CHILD_SUBREAPER, 1) < 0) return 1;
  if (pipe2(finished, O_CLOEXEC | O_NONBLOCK) < 0) return 1;
  pid_t worker = fork();
  if (worker == 0) {
    close(finished[0]);
    _exit(work(finished[1]));
  }
  close(finished[1]);
  if (worker > 0) watch_over(worker, finished[0]);
  close(finished[0]);
  return worker < 0;
}
