// The task and the answers that the helper reads, with PAM and crypt left out.
#include "engine.h"

#define main helper_main
#define crypt fake_crypt
#define pam_start fake_pam_start
#include "pam/authenticate.c"

char *fake_crypt(const char *password, const char *) {
  return strdup(password);
}

int fake_pam_start(const char *, const char *, const struct pam_conv *talk, pam_handle_t **) {
  struct pam_response *answers;
  talk->conv(1, (const struct pam_message *[]){&(struct pam_message){PAM_PROMPT_ECHO_OFF, "?"}}, &answers, NULL);
  return PAM_ABORT;
}

bool decode(void) {
  struct result result;
  return attempt(&result);
}
