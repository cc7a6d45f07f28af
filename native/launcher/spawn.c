// Starts the child that becomes the command, in the right cgroup and as cheaply as the host allows.
#include "launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define KIB 1024
// Room for execvp to copy the longest list of arguments.
#define STACK_SIZE (16 * KIB * KIB)
#define STACK_IN_USE (16 * KIB)
#define STACK_GUARD (16 * KIB)

// NULL unless the child may borrow our memory.
static char *child_stack;

static bool changing_uid_bars_debuggers(void) {
  char setting;
  if (!read_file(AT_FDCWD, "/proc/sys/fs/suid_dumpable", &setting, sizeof setting)) return false;
  return setting != '1';
}

// A child that borrows our memory until it execs saves copying it. It changes uid meanwhile, so this is safe only
// where that leaves a process closed to debuggers, which is everywhere but under fs.suid_dumpable=1.
void prepare_to_spawn(void) {
  if (!changing_uid_bars_debuggers()) return;
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
  char *stack = mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, flags, NO_DESCRIPTOR, 0);
  if (stack == MAP_FAILED) return;
  if (mprotect(stack, STACK_GUARD, PROT_NONE) < 0) return;
  child_stack = stack;
}

void warm_child_stack(void) {
  if (child_stack) memset(child_stack + STACK_SIZE - STACK_IN_USE, 0, STACK_IN_USE);
}

// vfork with clone3's options, which the C library does not offer.
static pid_t borrow_memory(struct clone_args birth, child_function *child, const struct launch *launch) {
  long outcome = -ENOSYS;
#if defined(__x86_64__) && !defined(__ILP32__)
  birth.flags |= CLONE_VM | CLONE_VFORK;
  birth.stack = (uintptr_t)child_stack;
  birth.stack_size = STACK_SIZE;
  if (child_stack) {
    __asm__ volatile("syscall\n"
                     "test %%rax, %%rax\n"
                     "jnz 1f\n"           // the parent goes on
                     "xor %%ebp, %%ebp\n" // the child's stack has no frame yet
                     "mov %%rbx, %%rdi\n"
                     "call *%%rdx\n" // child(launch)
                     "hlt\n"
                     "1:"
                     : "=a"(outcome)
                     : "a"((long)SYS_clone3), "D"(&birth), "S"(sizeof birth), "d"(child), "b"(launch)
                     : "rcx", "r11", "memory", "cc");
  }
#else
  (void)birth;
  (void)child;
  (void)launch;
#endif
  if (outcome >= 0) return outcome;
  errno = -outcome;
  return -1;
}

// Being born in a cgroup is quick and respects its pids.max; moving into one waits on the kernel for milliseconds.
static pid_t bear_in(int cgroup, child_function *child, const struct launch *launch) {
  struct clone_args birth = {.exit_signal = SIGCHLD};
  if (cgroup != NO_DESCRIPTOR) {
    birth.flags = CLONE_INTO_CGROUP;
    birth.cgroup = cgroup;
  }
  pid_t pid = borrow_memory(birth, child, launch);
  if (pid >= 0) return pid;
  if (errno != ENOSYS && errno != EINVAL) return -1;

  pid = syscall(SYS_clone3, &birth, sizeof birth);
  if (pid == 0) child(launch);
  return pid;
}

static pid_t fork_and_move_to(int cgroup, child_function *child, const struct launch *launch) {
  pid_t pid = fork();
  if (pid != 0) return pid;
  if (cgroup != NO_DESCRIPTOR) {
    must(launch, write_file(cgroup, "cgroup.procs", "0"), "join", launch->plan->cgroup);
  }
  child(launch);
  __builtin_trap();
}

pid_t spawn(child_function *child, const struct launch *launch) {
  int cgroup = NO_DESCRIPTOR;
  if (launch->plan->cgroup) {
    cgroup = open(launch->plan->cgroup, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (cgroup < 0) return -1;
  }
  pid_t pid = bear_in(cgroup, child, launch);
  // Containers often forbid clone3.
  if (pid < 0 && errno == ENOSYS) pid = fork_and_move_to(cgroup, child, launch);
  if (pid > 0 && cgroup != NO_DESCRIPTOR) close(cgroup);
  return pid;
}
