// pam_opd.so puts a login in a new PAG. Whatever goes wrong, the login goes on without one.
#include "wire/ids.h"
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
#define LARGEST_REPLY 4096
#define PAG_PREFIX "pag-"

struct pag {
  gid_t gid;
  // The range of all PAGs.
  gid_t first;
  gid_t last;
};

static bool connect_to_root(int daemon) {
  struct sockaddr_un address = {AF_UNIX, "/run/opd/opd.sock"};
  if (connect(daemon, (struct sockaddr *)&address, sizeof address) < 0) return false;
  struct ucred server;
  socklen_t size = sizeof server;
  if (getsockopt(daemon, SOL_SOCKET, SO_PEERCRED, &server, &size) < 0) return false;
  if (server.uid != 0) return false;
  return true;
}

static bool ask_daemon(int daemon, const char *user, struct pag *pag) {
  if (!connect_to_root(daemon)) return false;
  struct writer out = begin_frame("login", 2);
  put_text(&out, "version");
  put_number(&out, WIRE_VERSION);
  put_text(&out, "args");
  put_strings(&out, (char *const[]){(char *)user, NULL});
  struct frame reply;
  if (!send_frame(daemon, &out, NULL, 0, TIMEOUT_MS)) return false;
  if (!receive_frame(daemon, &reply, LARGEST_REPLY, TIMEOUT_MS)) return false;
  struct cursor value = field(reply.map, "value");
  pag->gid = number_field(value, "gid", HIGHEST_ID);
  pag->first = number_field(value, "first", HIGHEST_ID);
  pag->last = number_field(value, "last", HIGHEST_ID);
  discard_frame(&reply);
  return !reply.malformed;
}

static bool fetch_pag(const char *user, struct pag *pag) {
  int daemon = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (daemon < 0) return false;
  bool is_given = ask_daemon(daemon, user, pag);
  close(daemon);
  return is_given;
}

static void forget(pam_handle_t *pam, void *pag, int status) {
  (void)pam;
  (void)status;
  free(pag);
}

// One for each login, however often the login program calls us. Its gid is 0 if the daemon gave none.
static const struct pag *pag_of(pam_handle_t *pam) {
  const void *known = NULL;
  if (pam_get_data(pam, "opd-pag", &known) == PAM_SUCCESS) return known;
  struct pag *pag = calloc(1, sizeof *pag);
  if (!pag) return NULL;
  if (pam_set_data(pam, "opd-pag", pag, forget) != PAM_SUCCESS) {
    free(pag);
    return NULL;
  }
  const void *user = NULL;
  pam_get_item(pam, PAM_USER, &user);
  bool is_given = fetch_pag(user ? user : "", pag);
  if (!is_given) {
    pag->gid = 0;
    pam_syslog(pam, LOG_WARNING, "opd gave no PAG, so this login has none");
  }
  return pag;
}

// A real group in the range stays. The name service calls a PAG pag-NUMBER.
static bool is_a_pag(pam_handle_t *pam, const struct pag *pag, gid_t gid) {
  if (gid < pag->first || gid > pag->last) return false;
  if (gid == pag->gid) return true;
  const struct group *group = pam_modutil_getgrgid(pam, gid);
  if (!group) return true;
  return strncmp(group->gr_name, PAG_PREFIX, strlen(PAG_PREFIX)) == 0;
}

// `groups` has room for one more than are held.
static void replace_pag(pam_handle_t *pam, const struct pag *pag, gid_t *groups, int held) {
  int kept = 0;
  for (int i = 0; i < held; i++) {
    if (is_a_pag(pam, pag, groups[i])) continue;
    groups[kept] = groups[i];
    kept++;
  }
  groups[kept] = pag->gid;
  if (setgroups(kept + 1, groups) < 0) pam_syslog(pam, LOG_WARNING, "cannot enter the PAG: %m");
}

static void enter_pag(pam_handle_t *pam) {
  if (geteuid() != 0) return;
  const struct pag *pag = pag_of(pam);
  if (!pag || pag->gid == 0) return;
  int held = getgroups(0, NULL);
  if (held < 0) return;
  gid_t *groups = calloc(held + 1, sizeof *groups);
  if (!groups) return;
  int listed = getgroups(held, groups);
  if (listed == held) replace_pag(pam, pag, groups, held);
  free(groups);
}

EXPORTED int pam_sm_open_session(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)flags;
  (void)argc;
  (void)argv;
  enter_pag(pam);
  return PAM_SUCCESS;
}

// sshd sets the groups again after it opens the session, and then calls this.
EXPORTED int pam_sm_setcred(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)argc;
  (void)argv;
  if (flags & (PAM_ESTABLISH_CRED | PAM_REINITIALIZE_CRED)) enter_pag(pam);
  return PAM_IGNORE;
}

EXPORTED int pam_sm_authenticate(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)pam;
  (void)flags;
  (void)argc;
  (void)argv;
  return PAM_IGNORE;
}

EXPORTED int pam_sm_close_session(pam_handle_t *pam, int flags, int argc, const char **argv) {
  (void)pam;
  (void)flags;
  (void)argc;
  (void)argv;
  return PAM_SUCCESS;
}
