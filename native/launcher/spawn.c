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

// Room for execvp to copy the longest list of arguments.
#define STACK_SIZE (16 << 20)
#define STACK_IN_USE (16 << 10)

static char *child_stack;

// A child that borrows our memory until it execs saves copying it. It changes uid meanwhile, so this is safe only
// where that leaves a process closed to debuggers, which is everywhere but under fs.suid_dumpable=1.
void prepare_to_spawn(void) {
  char setting = '1';
  int file = open("/proc/sys/fs/suid_dumpable", O_RDONLY | O_CLOEXEC);
  bool is_safe = file >= 0 && read(file, &setting, 1) == 1 && close(file) == 0 && setting != '1';
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
  char *stack = is_safe ? mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, flags, -1, 0) : MAP_FAILED;
  if (stack == MAP_FAILED || mprotect(stack, STACK_IN_USE, PROT_NONE) < 0) return;
  child_stack = stack;
  memset(stack + STACK_SIZE - STACK_IN_USE, 0, STACK_IN_USE);
}

// vfork with clone3's options, which the C library does not offer.
static pid_t borrow_memory(struct clone_args birth, void (*child)(void)) {
  long outcome = -ENOSYS;
#if defined(__x86_64__) && !defined(__ILP32__)
  birth.flags |= CLONE_VM | CLONE_VFORK;
  birth.stack = (uintptr_t)child_stack;
  birth.stack_size = STACK_SIZE;
  if (child_stack)
    __asm__ volatile("syscall; test %%rax, %%rax; jnz 1f; xor %%ebp, %%ebp; call *%%rdx; hlt; 1:"
                     : "=a"(outcome)
                     : "a"((long)SYS_clone3), "D"(&birth), "S"(sizeof birth), "d"(child)
                     : "rcx", "r11", "memory", "cc");
#else
  (void)birth, (void)child;
#endif
  if (outcome < 0) errno = -outcome;
  return outcome < 0 ? -1 : outcome;
}

// Being born in a cgroup is quick and respects its pids.max; moving into one waits on the kernel for milliseconds.
pid_t spawn(const char *cgroup_path, void (*child)(void)) {
  int cgroup = cgroup_path ? open(cgroup_path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
  if (cgroup_path && cgroup < 0) return -1;
  struct clone_args birth = {.exit_signal = SIGCHLD};
  if (cgroup_path) birth.flags = CLONE_INTO_CGROUP, birth.cgroup = cgroup;

  pid_t pid = borrow_memory(birth, child);
  if (pid < 0 && (errno == ENOSYS || errno == EINVAL)) pid = syscall(SYS_clone3, &birth, sizeof birth);
  // Containers often forbid clone3.
  if (pid < 0 && errno == ENOSYS && (pid = fork()) == 0 && cgroup_path && !write_file(cgroup, "cgroup.procs", "0"))
    fail(1, "join", cgroup_path);
  if (pid == 0) child();
  if (pid > 0 && cgroup_path) close(cgroup);
  return pid;
}
