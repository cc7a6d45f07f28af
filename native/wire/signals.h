// The signals that a caller may send to its command. The client catches these, and the launcher accepts no others.
#pragma once
#include <signal.h>
#include <stdbool.h>

// A terminal or a shell would send these to the command's whole process group.
static inline bool is_for_whole_job(int number) {
  return number == SIGINT || number == SIGQUIT || number == SIGTSTP || number == SIGCONT || number == SIGWINCH;
}

static inline bool is_relayed(int number) {
  return is_for_whole_job(number) || number == SIGHUP || number == SIGTERM || number == SIGUSR1 || number == SIGUSR2 ||
         number == SIGALRM;
}
