// pam_opd.so puts a login in a new PAG. Whatever goes wrong, the login goes on without one.
#include "wire/wire.h"

#include <grp.h>
#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <security/pam_modutil.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <syslog.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))
#define TIMEOUT_MS 3000

struct pag {
  gid_t gid, first, last; // and the range of all PAGs
};

static bool ask_daemon(int daemon, const char *user, struct pag *pag) {
  struct sockaddr_un address = {AF_UNIX, "/run/opd/opd.sock"};
  struct ucred server;
  if (connect(daemon, (struct sockaddr *)&address, sizeof address) < 0 ||
      getsockopt(daemon, SOL_SOCKET, SO_PEERCRED, &server, &(socklen_t){sizeof server}) < 0 || server.uid != 0)
    return false;
  struct writer out = begin_frame("login", 2);
  put_text(&out, "version");
  put_number(&out, WIRE_VERSION);
  put_text(&out, "args");
  put_strings(&out, (char *const[]){(char *)user, NULL});
  struct frame reply;
  if (!send_frame(daemon, &out, NULL, 0, TIMEOUT_MS) || !receive_frame(daemon, &reply, 4096, TIMEOUT_MS)) return false;
  struct cursor value = field(reply.map, "value");
  *pag = (struct pag){number_field(value, "gid", UINT32_MAX - 1), number_field(value, "first", UINT32_MAX - 1),
                      number_field(value, "last", UINT32_MAX - 1)};
  discard_frame(&reply);
  return !reply.malformed;
}

static void forget(pam_handle_t *pam, void *pag, int status) {
  (void)pam, (void)status;
  free(pag);
}

// One for each login, however often the login program calls us. Its gid is 0 if the daemon gave none.
static const struct pag *pag_of(pam_handle_t *pam) {
  const void *known = NULL, *user = NULL;
  if (pam_get_data(pam, "opd-pag", &known) == PAM_SUCCESS) return known;
  struct pag *pag = calloc(1, sizeof *pag);
  if (!pag || pam_set_data(pam, "opd-pag", pag, forget) != PAM_SUCCESS) {
    free(pag);
    return NULL;
  }
  pam_get_item(pam, PAM_USER, &user);
  int daemon = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (daemon < 0 || !ask_daemon(daemon, user ? user : "", pag)) {
    pag->gid = 0;
    pam_syslog(pam, LOG_WARNING, "opd gave no PAG, so this login has none");
  }
  if (daemon >= 0) close(daemon);
  return pag;
}

// A real group in the range stays. The name service calls a PAG pag-NUMBER.
static bool is_a_pag(pam_handle_t *pam, const struct pag *pag, gid_t gid) {
  if (gid < pag->first || gid > pag->last) return false;
  const struct group *group = gid == pag->gid ? NULL : pam_modutil_getgrgid(pam, gid);
  return !group || strncmp(group->gr_name, "pag-", 4) == 0;
}

static int enter_pag(pam_handle_t *pam) {
  const struct pag *pag = geteuid() == 0 ? pag_of(pam) : NULL;
  int held = pag && pag->gid ? getgroups(0, NULL) : -1, kept = 0;
  gid_t *groups = held < 0 ? NULL : calloc(held + 1, sizeof *groups);
  if (groups && getgroups(held, groups) == held) {
    for (int i = 0; i < held; i++)
      if (!is_a_pag(pam, pag, groups[i])) groups[kept++] = groups[i];
    groups[kept++] = pag->gid;
    if (setgroups(kept, groups) < 0) pam_syslog(pam, LOG_WARNING, "cannot enter the PAG: %m");
  }
  free(groups);
  return PAM_SUCCESS;
}

EXPORTED int pam_sm_open_session(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)flags, (void)argc, (void)argv;
  return enter_pag(pam);
}

// sshd sets the groups again after it opens the session, and then calls this.
EXPORTED int pam_sm_setcred(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)argc, (void)argv;
  if (flags & (PAM_ESTABLISH_CRED | PAM_REINITIALIZE_CRED)) enter_pag(pam);
  return PAM_IGNORE;
}

EXPORTED int pam_sm_authenticate(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)pam, (void)flags, (void)argc, (void)argv;
  return PAM_IGNORE;
}

EXPORTED int pam_sm_close_session(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)pam, (void)flags, (void)argc, (void)argv;
  return PAM_SUCCESS;
}
