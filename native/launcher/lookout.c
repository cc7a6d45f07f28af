// Looking into a process can block for as long as that process likes, so a child does it, on a ration of processor
// time.
#include "keyboard.h"
#include "launcher.h"

#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

// After its first half second of work, a twentieth of one processor.
#define FREE_MS 500
#define SHARE 20
#define REST_MS 10
#define QUESTIONS 3

enum { OURS, THEIRS, ENDS };

static bool is_over_ration(int64_t born) {
  int64_t used = clock() / (CLOCKS_PER_SEC / MS_PER_SECOND);
  return used > FREE_MS + (now_ms() - born) / SHARE;
}

static _Noreturn void keep_lookout(int questions, dev_t terminal) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(questions, QUESTIONS);
  closefrom(QUESTIONS + 1);
  int64_t born = now_ms();
  char question;
  while (read(QUESTIONS, &question, 1) == 1) {
    while (is_over_ration(born)) {
      poll(NULL, 0, REST_MS);
    }
    unsigned char verdict = find_waiter(terminal);
    if (write(QUESTIONS, &verdict, 1) != 1) break;
  }
  _exit(0);
}

int start_lookout(dev_t terminal) {
  int ends[ENDS];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) return NO_DESCRIPTOR;
  pid_t child = fork();
  if (child == 0) {
    close(ends[OURS]);
    keep_lookout(ends[THEIRS], terminal);
  }
  // If there is no child, every question fails, and none tries again.
  close(ends[THEIRS]);
  return ends[OURS];
}
