// The kernel's audit ids. The launcher takes them on itself, so the command and its PAM session have the same.
#include "launcher.h"

#include <fcntl.h>
#include <stdlib.h>

#define DECIMAL 10

bool take_on_login_uid(const struct plan *plan) {
  if (!plan->login_uid) return true;
  return write_file(AT_FDCWD, "/proc/self/loginuid", plan->login_uid);
}

static bool read_session_id(int folder, const char *path, uint32_t *id) {
  char text[LONGEST_NUMBER] = {0};
  if (!read_file(folder, path, text, sizeof text - 1)) return false;
  *id = strtoul(text, NULL, DECIMAL);
  return true;
}

// No process can join an audit session, and setting the login uid starts a new one.
struct audit_sessions read_audit_sessions(const struct plan *plan) {
  struct audit_sessions ids;
  if (!read_session_id(plan->caller_process, "sessionid", &ids.callers)) return (struct audit_sessions){0};
  if (!read_session_id(AT_FDCWD, "/proc/self/sessionid", &ids.commands)) return (struct audit_sessions){0};
  return ids;
}
