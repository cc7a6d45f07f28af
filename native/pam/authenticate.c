// One attempt to authenticate someone, in a process of its own so that a slow PAM module delays nobody else.
// It talks only to the daemon, on descriptor 3, and decides nothing: it reports what PAM or crypt said.
#include "wire/ids.h"
#include "wire/wire.h"

#include <crypt.h>
#include <security/pam_appl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#define DAEMON 3
#define SERVICE "op"
#define LARGEST_MESSAGE 8192
#define LONGEST_TEXT 4096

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

static int authenticate(pam_handle_t *pam, const char *caller, const char *terminal, bool account_only) {
  int status = pam_set_item(pam, PAM_RUSER, caller);
  if (status != PAM_SUCCESS) return status;
  if (terminal) {
    status = pam_set_item(pam, PAM_TTY, terminal);
    if (status != PAM_SUCCESS) return status;
  }
  if (account_only) return PAM_SUCCESS;
  return pam_authenticate(pam, PAM_DISALLOW_NULL_AUTHTOK);
}

static int check_account(pam_handle_t *pam, const char *user) {
  int status = pam_acct_mgmt(pam, PAM_DISALLOW_NULL_AUTHTOK);
  if (status != PAM_SUCCESS) return status;
  // A module may change the user, and then it is someone else who has authenticated.
  const void *proven = NULL;
  status = pam_get_item(pam, PAM_USER, &proven);
  if (status != PAM_SUCCESS || !proven) return PAM_USER_UNKNOWN;
  if (strcmp(proven, user) != 0) return PAM_USER_UNKNOWN;
  return PAM_SUCCESS;
}

static void consult_pam(const char *user, const char *caller, const char *terminal, bool account_only) {
  const struct pam_conv conversation = {converse, NULL};
  pam_handle_t *pam = NULL;
  const char *stage = "password";
  int status = pam_start(SERVICE, user, &conversation, &pam);
  if (status == PAM_SUCCESS) status = authenticate(pam, caller, terminal, account_only);
  if (status == PAM_SUCCESS) {
    stage = "account";
    status = check_account(pam, user);
  }
  tell(stage, pam_strerror(pam, status), status == PAM_SUCCESS);
  if (pam) pam_end(pam, status);
}

int main(void) {
  struct frame task;
  if (!receive_frame(DAEMON, &task, LARGEST_MESSAGE, FOREVER)) return 1;
  char *user = string_field(task.map, "user");
  char *caller = string_field(task.map, "caller");
  char *terminal = optional_string_field(task.map, "terminal");
  char *hash = optional_string_field(task.map, "hash");
  bool account_only = bool_field(task.map, "accountOnly");
  uid_t caller_uid = number_field(task.map, "callerUid", HIGHEST_ID);
  if (task.malformed) return 1;
  // Modules such as pam_rootok take the real uid for whoever is asking, as it is in a setuid program.
  if (setresuid(caller_uid, 0, 0) < 0) return 1;
  if (prctl(PR_SET_DUMPABLE, 0) < 0) return 1;
  if (hash) {
    bool matches = matches_hash(hash);
    tell("password", "the entry's own password", matches);
  } else {
    consult_pam(user, caller, terminal, account_only);
  }
  return 0;
}
