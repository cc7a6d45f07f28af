// The launcher decides nothing: it applies a plan from the daemon, and stays with the command.
#pragma once
#include "wire/wire.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/types.h>

// How long the client may take over one message.
#define CLIENT_TIMEOUT_MS 10000

struct identity {
  uid_t uid;
  gid_t gid;
  gid_t *groups;
  size_t group_count;
};

// daemon/root/services/launch/plan.ts documents each field.
struct plan {
  char **argv, **environment;
  struct identity target, caller;
  char *root, *directory, *same_directory;
  mode_t umask;
  int nice;
  struct rlimit limits[RLIM_NLIMITS];
  size_t limit_count;
  char *cgroup, **legacy_cgroups, *login_uid;
  char *tag, *log_prefix; // no prefix under nolog
  int64_t timeout_ms;     // 0 for none
  bool checks_program;
  struct stat program_file;
  bool mirrors_caller, keeps_keyring;
  pid_t caller_pid;
  int caller_process; // its folder in /proc
  int client;         // its connection
};

// What the command starts with, besides the plan.
struct streams {
  int standard[3];
  uint32_t ignored_signals; // the client's, by bit
  int terminal;             // the command's side of its pty, or -1
};

#define NAMESPACES 7

// What is taken from the caller's own process. A descriptor is -1 where the launcher's own will do.
struct surroundings {
  int directory, root, namespaces[NAMESPACES];
  cpu_set_t affinity[8];
  int scheduling, io_priority;
  char oom_adjustment[16];
};

struct outcome {
  int status, signal;
  // Why the command did not start or was ended, or empty.
  char failure[512];
};

bool read_plan(struct frame *frame, struct plan *plan);
bool read_identities(struct frame *frame, struct plan *plan);

// identity.c
bool become(const struct identity *who);
bool enter_as(int directory, const struct plan *plan);

// descendants.c
bool adopt_orphans(void);
void reap_orphans(pid_t command);
void signal_descendants(int number);
void kill_descendants(void);

// Each of these returns NULL, or what went wrong.
const char *take_surroundings(const struct plan *plan, struct surroundings *around);
// The pid and time namespaces, which apply only to children.
const char *enter_for_children(const struct surroundings *around);
const char *enter_surroundings(const struct plan *plan, const struct surroundings *around);
const char *open_keyring(const struct plan *plan);
const char *close_keyring(const struct plan *plan);
const char *accept_streams(const struct plan *plan, struct streams *streams);

bool note_own_namespaces(void);
void release_surroundings(const struct surroundings *around);
bool write_file(int folder, const char *path, const char *text);
void prepare_to_spawn(void);
pid_t spawn(const char *cgroup, void (*child)(void));
// In the child: says why the command cannot start, and exits.
_Noreturn void fail(int status, const char *action, const char *object);
int probe(struct frame *frame, int daemon);

// Returns the command's pid, or -1. A child that cannot start it writes why to `failures` and exits.
pid_t start_command(const struct plan *plan, const struct surroundings *around, const struct streams *streams,
                    int failures);
void supervise(const struct plan *plan, pid_t command, struct outcome *outcome);
void report(const struct plan *plan, int daemon, const struct outcome *outcome, int64_t elapsed_ms);
