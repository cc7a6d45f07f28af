// The launcher decides nothing: it applies a plan from the daemon, and stays with the command.
#pragma once
#include "wire/wire.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/types.h>

// How long the client may take over one message.
#define CLIENT_TIMEOUT_MS 10000
#define MS_PER_SECOND 1000
#define NO_DESCRIPTOR (-1)
// Input, output and errors.
#define STANDARD_STREAMS 3
#define NAMESPACES 7
// Each holds 1024 processors.
#define CPU_SETS 8
#define LONGEST_NUMBER 16
#define LONGEST_FAILURE 512
// A frame from the daemon that holds only its kind.
#define LARGEST_NOTE 64

struct identity {
  uid_t uid;
  gid_t gid;
  gid_t *groups;
  size_t group_count;
};

// daemon/root/services/launch/pam-session.ts documents each field.
struct session {
  char *program; // NULL for no session
  char *user;
  char *caller;
  char *folder;
};

// daemon/root/services/launch/plan.ts documents each field.
struct plan {
  const char *program;
  char **argv;
  char **environment;
  struct identity target;
  struct identity caller;
  char *root;
  char *directory;
  char *same_directory;
  mode_t umask;
  int nice;
  struct rlimit limits[RLIM_NLIMITS];
  size_t limit_count;
  char *cgroup;
  char **legacy_cgroups;
  char *login_uid;
  char *tag;
  char *log_prefix;   // none under nolog
  int64_t timeout_ms; // 0 for none
  bool checks_program;
  struct stat program_file;
  bool mirrors_caller;
  bool keeps_keyring;
  struct session session;
  bool bars_new_privileges; // only a session sets this
  pid_t caller_pid;
  int caller_process; // its folder in /proc
  int client;         // its connection
};

// What the client hands over.
struct streams {
  int standard[STANDARD_STREAMS];
  uint32_t ignored_signals; // the client's, by bit
  int terminal;             // the command's side of its pty, or NO_DESCRIPTOR
  int further;              // the socket on which descriptors above 2 come, or NO_DESCRIPTOR
};

// What is taken from the caller's own process. A descriptor is NO_DESCRIPTOR where the launcher's own will do.
struct surroundings {
  int directory;
  int root;
  int namespaces[NAMESPACES];
  cpu_set_t affinity[CPU_SETS];
  int scheduling;
  int io_priority;
  char oom_adjustment[LONGEST_NUMBER];
};

// All that the child needs to become the command.
struct launch {
  const struct plan *plan;
  struct surroundings around;
  struct streams streams;
  int failures; // where a child that cannot start the command writes why
};

// Equal where there is nothing to tell.
struct audit_sessions {
  uint32_t callers;
  uint32_t commands;
};

struct outcome {
  int status;
  int signal;
  struct audit_sessions audit;
  // Why the command did not start or was ended, or empty.
  char failure[LONGEST_FAILURE];
};

// A file calls only those that are listed after it. A function that returns text returns what went wrong, or NULL.

// run.c
void run(struct plan *plan, struct outcome *outcome);

// probe.c. Returns the launcher's exit status.
int probe(struct frame *frame, int daemon);

// edit.c. Returns the launcher's exit status.
int edit_file(struct frame *frame, int daemon);

// plan.c
bool read_plan(struct frame *frame, struct plan *plan);
bool read_identities(struct frame *frame, struct plan *plan);

// session.c. Opening amends the plan, and gives the socket to the process that holds the session.
const char *open_session(struct plan *plan, int terminal, int *opened);
void close_session(int holder);

// audit.c
bool take_on_login_uid(const struct plan *plan);
struct audit_sessions read_audit_sessions(const struct plan *plan);

// streams.c
const char *accept_streams(const struct plan *plan, struct streams *streams);
void release_streams(const struct streams *streams);

// command.c. Returns the command's pid, or -1.
pid_t start_command(const struct launch *launch);

// further.c. In the child, whose own descriptors it moves out of the way.
bool take_further_descriptors(struct launch *launch);

// keyring.c
const char *open_keyring(const struct plan *plan, long *keyring);
const char *close_keyring(const struct plan *plan, long keyring);
void link_user_keyring(const struct plan *plan);

// spawn.c. The child's function does not return.
typedef void child_function(const struct launch *launch);
void prepare_to_spawn(void);
void warm_child_stack(void);
pid_t spawn(child_function *child, const struct launch *launch);

// supervise.c
void supervise(const struct plan *plan, pid_t command, struct outcome *outcome);

// report.c
void report(const struct plan *plan, int daemon, const struct outcome *outcome, int64_t elapsed_ms);

// surroundings.c
bool note_own_namespaces(void);
const char *take_surroundings(const struct plan *plan, struct surroundings *around);
// The pid and time namespaces, which apply only to children.
const char *enter_for_children(const struct surroundings *around);
const char *enter_surroundings(const struct plan *plan, const struct surroundings *around);
void release_surroundings(const struct surroundings *around);

// scheduling.c
bool take_scheduling(const struct plan *plan, struct surroundings *around);
bool take_on_scheduling(const struct plan *plan, const struct surroundings *around);

// identity.c
bool become(const struct identity *who);
bool act_as(const struct identity *who);
bool enter_as(int directory, const struct plan *plan);

// time-limit.c
void start_time_limit(const struct plan *plan);
// True if the time ran out first.
bool end_time_limit(void);

// descendants.c
bool adopt_orphans(void);
void reap_orphans(pid_t command);
void signal_descendants(int number);
void kill_descendants(void);

// failure.c. In the child: says why the command cannot start, and exits.
_Noreturn void fail(const struct launch *launch, int status, const char *action, const char *object);
void must(const struct launch *launch, bool done, const char *action, const char *object);

// kernel-files.c
bool read_file(int folder, const char *path, char *text, size_t longest);
bool write_file(int folder, const char *path, const char *text);
