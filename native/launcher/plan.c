#include "launcher.h"

#include <stdlib.h>

// One more would be -1, which tells the kernel to leave root's id in place.
#define HIGHEST_ID (UINT32_MAX - 1)

static struct identity read_identity(struct cursor map) {
  struct identity who = {.uid = number_field(map, "uid", HIGHEST_ID), .gid = number_field(map, "gid", HIGHEST_ID)};
  struct cursor groups = field(map, "groups");
  who.group_count = take_array(&groups);
  who.groups = calloc(who.group_count + 1, sizeof(gid_t));
  if (!who.groups) *map.malformed = true;
  for (size_t i = 0; who.groups && i < who.group_count; i++) who.groups[i] = take_number(&groups, HIGHEST_ID);
  return who;
}

static void read_limits(struct cursor list, struct plan *plan) {
  plan->limit_count = take_array(&list);
  if (plan->limit_count > RLIM_NLIMITS) *list.malformed = true;
  for (size_t i = 0; i < plan->limit_count && !*list.malformed; i++) {
    if (take_array(&list) != 2) *list.malformed = true;
    plan->limits[i].rlim_cur = take_nil(&list) ? RLIM_INFINITY : take_number(&list, RLIM_INFINITY);
    plan->limits[i].rlim_max = take_nil(&list) ? RLIM_INFINITY : take_number(&list, RLIM_INFINITY);
  }
}

bool read_identities(struct frame *frame, struct plan *plan) {
  plan->target = read_identity(field(frame->map, "target"));
  plan->caller = read_identity(field(frame->map, "caller"));
  plan->caller_pid = number_field(frame->map, "callerPid", INT32_MAX);
  plan->caller_process = frame->passed[0];
  // The caller chooses what is in their namespaces, so nobody else may be put there.
  return !frame->malformed && frame->passed_count > 0 &&
         (!plan->mirrors_caller || plan->target.uid == plan->caller.uid);
}

bool read_plan(struct frame *frame, struct plan *plan) {
  struct cursor map = frame->map;
  *plan = (struct plan){
      .mirrors_caller = bool_field(map, "mirrorsCaller"),
      .keeps_keyring = bool_field(map, "keepsKeyring"),
      .root = optional_string_field(map, "root"),
      .directory = optional_string_field(map, "directory"),
      .same_directory = optional_string_field(map, "sameDirectory"),
      .umask = number_field(map, "umask", 0777),
      .nice = (int)number_field(map, "priority", 39) - 20,
      .cgroup = optional_string_field(map, "cgroup"),
      .legacy_cgroups = strings_field(map, "legacyCgroups"),
      .login_uid = optional_string_field(map, "loginUid"),
      .tag = string_field(map, "tag"),
      .log_prefix = optional_string_field(map, "logPrefix"),
      .timeout_ms = 1000 * number_field(map, "timeout", UINT32_MAX),
      .argv = strings_field(map, "argv"),
      .environment = strings_field(map, "environment"),
      .client = frame->passed[1],
  };
  read_limits(field(map, "limits"), plan);
  struct cursor file = field(map, "programFile");
  if ((plan->checks_program = !take_nil(&file)))
    plan->program_file = (struct stat){.st_uid = number_field(file, "uid", UINT32_MAX),
                                       .st_gid = number_field(file, "gid", UINT32_MAX),
                                       .st_mode = number_field(file, "mode", 07777)};
  bool stays_inside_root = !plan->root || plan->directory;
  return read_identities(frame, plan) && frame->passed_count == 2 && plan->argv[0] && stays_inside_root;
}
