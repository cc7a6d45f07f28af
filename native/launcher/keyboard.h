// Whether the command wants the caller's keys, and what it is told when the caller's terminal goes away.
#pragma once
#include <stdbool.h>
#include <sys/types.h>

// In rising order, so the verdict on several things is the highest of theirs.
enum verdict { NOT_WAITING, UNKNOWN, WAITING };

// lookout.c. Starts a process that answers each byte on the returned socket with a verdict. -1 if it cannot.
int start_lookout(dev_t terminal);

// waiters.c. It may block, so only the lookout calls it.
enum verdict find_waiter(dev_t terminal);

// pty.c
struct pty {
  int master;  // our copy, so that the pty outlives the client long enough to name its foreground job
  int lookout; // started at the first question
  bool is_asking;
  bool guess; // the answer where the truth cannot be known
};

void hold_pty(struct pty *pty, int master);
// These two return false if the client has stopped making sense or listening.
bool ask_lookout(struct pty *pty, int client, bool guess);
bool pass_on_answer(struct pty *pty, int client);
// Returns the pty's foreground group, or 0.
pid_t release_pty(struct pty *pty);
