// What holds the caller back goes with the command. Real-time scheduling never does.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define IOPRIO_OF_PROCESS 1
// An I/O priority has its class in the upper bits, and its level in the lowest. A higher level is served later.
#define IO_CLASS_SHIFT 13
#define IO_LEVEL_MASK 7
#define IO_CLASS_BEST_EFFORT 2
#define IO_CLASS_IDLE 3
// Without a class, the kernel takes the level from the nice value.
#define LOWEST_NICE (-20)
#define NICE_VALUES_PER_LEVEL 5

bool take_scheduling(const struct plan *plan, struct surroundings *around) {
  around->scheduling = sched_getscheduler(plan->caller_pid) & ~SCHED_RESET_ON_FORK;
  around->io_priority = syscall(SYS_ioprio_get, IOPRIO_OF_PROCESS, plan->caller_pid);
  if (sched_getaffinity(plan->caller_pid, sizeof around->affinity, around->affinity) < 0) return false;
  if (!plan->mirrors_caller) return true;
  return read_file(plan->caller_process, "oom_score_adj", around->oom_adjustment, sizeof around->oom_adjustment - 1);
}

static bool take_on_oom_adjustment(const char *adjustment) {
  if (write_file(AT_FDCWD, "/proc/self/oom_score_adj", adjustment)) return true;
  return errno == EACCES;
}

static bool take_on_policy(int policy) {
  if (policy != SCHED_BATCH && policy != SCHED_IDLE) return true;
  struct sched_param no_priority = {0};
  return sched_setscheduler(0, policy, &no_priority) == 0;
}

static bool is_passed_on(const struct plan *plan, int io_priority) {
  if (io_priority <= 0) return false;
  int class = io_priority >> IO_CLASS_SHIFT;
  if (class == IO_CLASS_IDLE) return true;
  if (class != IO_CLASS_BEST_EFFORT) return false;
  if (plan->mirrors_caller) return true;
  int usual_level = (plan->nice - LOWEST_NICE) / NICE_VALUES_PER_LEVEL;
  return (io_priority & IO_LEVEL_MASK) >= usual_level;
}

bool take_on_scheduling(const struct plan *plan, const struct surroundings *around) {
  if (plan->mirrors_caller) {
    if (!take_on_oom_adjustment(around->oom_adjustment)) return false;
  }
  if (sched_setaffinity(0, sizeof around->affinity, around->affinity) < 0) return false;
  if (!take_on_policy(around->scheduling)) return false;
  if (!is_passed_on(plan, around->io_priority)) return true;
  return syscall(SYS_ioprio_set, IOPRIO_OF_PROCESS, 0, around->io_priority) == 0;
}
