#include "launcher.h"
#include "wire/ids.h"

#include <stdlib.h>

// A priority is a nice value counted from the lowest, since the wire has no negative numbers.
#define LOWEST_NICE (-20)
#define HIGHEST_PRIORITY 39
// Soft and hard.
#define VALUES_PER_LIMIT 2

// The descriptors that come with a plan.
enum { PASSED_PROCESS, PASSED_CLIENT, PASSED_WITH_PLAN };

static struct identity read_identity(struct cursor map) {
  struct identity who = {0};
  who.uid = number_field(map, "uid", HIGHEST_ID);
  who.gid = number_field(map, "gid", HIGHEST_ID);
  struct cursor groups = field(map, "groups");
  who.group_count = take_array(&groups);
  who.groups = calloc(who.group_count + 1, sizeof(gid_t));
  if (!who.groups) {
    *map.malformed = true;
    return who;
  }
  for (size_t i = 0; i < who.group_count; i++) {
    who.groups[i] = take_number(&groups, HIGHEST_ID);
  }
  return who;
}

static rlim_t take_limit(struct cursor *list) {
  if (take_nil(list)) return RLIM_INFINITY;
  return take_number(list, RLIM_INFINITY);
}

static void read_limits(struct cursor list, struct plan *plan) {
  plan->limit_count = take_array(&list);
  if (plan->limit_count > RLIM_NLIMITS) *list.malformed = true;
  for (size_t i = 0; i < plan->limit_count && !*list.malformed; i++) {
    if (take_array(&list) != VALUES_PER_LIMIT) *list.malformed = true;
    plan->limits[i].rlim_cur = take_limit(&list);
    plan->limits[i].rlim_max = take_limit(&list);
  }
}

static void read_program_file(struct cursor file, struct plan *plan) {
  if (take_nil(&file)) return;
  plan->checks_program = true;
  plan->program_file.st_uid = number_field(file, "uid", UINT32_MAX);
  plan->program_file.st_gid = number_field(file, "gid", UINT32_MAX);
  plan->program_file.st_mode = number_field(file, "mode", ALLPERMS);
}

static void read_session(struct cursor map, struct plan *plan) {
  if (!has_field(map, "session")) return;
  struct cursor session = field(map, "session");
  if (take_nil(&session)) return;
  plan->session.program = string_field(session, "program");
  plan->session.user = string_field(session, "user");
  plan->session.caller = string_field(session, "caller");
  plan->session.folder = optional_string_field(session, "folder");
}

bool read_identities(struct frame *frame, struct plan *plan) {
  plan->target = read_identity(field(frame->map, "target"));
  plan->caller = read_identity(field(frame->map, "caller"));
  plan->caller_pid = number_field(frame->map, "callerPid", INT32_MAX);
  plan->caller_process = frame->passed[PASSED_PROCESS];
  if (frame->malformed) return false;
  if (frame->passed_count == 0) return false;
  // The caller chooses what is in their namespaces, so nobody else may be put there.
  return !plan->mirrors_caller || plan->target.uid == plan->caller.uid;
}

bool read_plan(struct frame *frame, struct plan *plan) {
  struct cursor map = frame->map;
  *plan = (struct plan){
      .mirrors_caller = bool_field(map, "mirrorsCaller"),
      .keeps_keyring = bool_field(map, "keepsKeyring"),
      .root = optional_string_field(map, "root"),
      .directory = optional_string_field(map, "directory"),
      .same_directory = optional_string_field(map, "sameDirectory"),
      .umask = number_field(map, "umask", ACCESSPERMS),
      .nice = LOWEST_NICE + (int)number_field(map, "priority", HIGHEST_PRIORITY),
      .cgroup = optional_string_field(map, "cgroup"),
      .legacy_cgroups = strings_field(map, "legacyCgroups"),
      .login_uid = optional_string_field(map, "loginUid"),
      .tag = string_field(map, "tag"),
      .log_prefix = optional_string_field(map, "logPrefix"),
      .timeout_ms = MS_PER_SECOND * number_field(map, "timeout", UINT32_MAX),
      .argv = strings_field(map, "argv"),
      .environment = strings_field(map, "environment"),
      .client = frame->passed[PASSED_CLIENT],
  };
  read_limits(field(map, "limits"), plan);
  read_program_file(field(map, "programFile"), plan);
  read_session(map, plan);
  if (!read_identities(frame, plan)) return false;
  if (frame->passed_count != PASSED_WITH_PLAN) return false;
  if (!plan->argv[0]) return false;
  plan->program = plan->argv[0];
  const char *called_as = has_field(map, "calledAs") ? optional_string_field(map, "calledAs") : NULL;
  if (frame->malformed) return false;
  if (called_as) plan->argv[0] = (char *)called_as;
  bool stays_inside_root = !plan->root || plan->directory;
  return stays_inside_root;
}
