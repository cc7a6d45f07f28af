// One process waits on descriptor 3 and forks a launcher for each socket that the daemon sends it. Forking this small
// program costs far less than starting one from the daemon, and it happens before the request arrives.
#include "launcher.h"

#include <limits.h>
#include <link.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define DAEMON 3
#define LULL_MS 15
#define KIB 1024
#define PAGE (4 * KIB)
#define WARM_SIZE (16 * KIB)
#define LARGEST_PLAN (64 * KIB * KIB)
// More than the kernel's struct sigaction has on any processor.
#define SIGACTION_WORDS 8

// From the linker.
extern const ElfW(Ehdr) __ehdr_start;
extern char __data_start[];
extern char edata[];

// Not inlined, or its array would lie above the frames that are to use those pages.
__attribute__((noinline)) static void warm_stack_and_heap(void) {
  volatile char stack[WARM_SIZE];
  volatile char *heap = malloc(WARM_SIZE);
  if (!heap) return;
  for (size_t at = 0; at < sizeof stack; at += PAGE) {
    heap[at] = 0;
    stack[at] = 0;
  }
  free((char *)heap);
}

// Segment by segment, since there may be holes between them. The program is position-independent, so they count from 0.
static void warm_code_and_constants(void) {
  const char *base = (const char *)&__ehdr_start;
  const ElfW(Phdr) *segments = (const void *)(base + __ehdr_start.e_phoff);
  for (size_t i = 0; i < __ehdr_start.e_phnum; i++) {
    if (segments[i].p_type != PT_LOAD || segments[i].p_flags & PF_W) continue;
    const volatile char *start = base + segments[i].p_vaddr;
    for (size_t at = 0; at < segments[i].p_filesz; at += PAGE) {
      (void)start[at];
    }
  }
}

// A forked process takes a page fault at the first touch of each page. Take them now, before a caller is waiting.
static void warm_up(void) {
  warm_stack_and_heap();
  warm_child_stack();
  for (volatile char *at = __data_start; at < edata; at += PAGE) {
    *at = *at;
  }
  warm_code_and_constants();
  now_ms(); // the kernel's pages for the clock
}

static bool follows_lull(void) {
  static int64_t last_fork_ms;
  int64_t before = last_fork_ms;
  last_fork_ms = now_ms();
  return last_fork_ms - before >= LULL_MS;
}

static bool precedes_lull(int daemon) {
  struct pollfd input = {.fd = daemon, .events = POLLIN};
  return poll(&input, 1, LULL_MS) == 0;
}

// Not inlined, so that its variables lie in the part of the stack that has been warmed.
__attribute__((noinline)) static int do_errand(int daemon) {
  struct frame frame;
  if (!receive_frame(daemon, &frame, LARGEST_PLAN, FOREVER)) return EXIT_FAILURE;
  if (is_kind(frame.map, "probe")) return probe(&frame, daemon);
  if (is_kind(frame.map, "edit")) return edit_file(&frame, daemon);
  struct plan plan;
  if (!read_plan(&frame, &plan)) return EXIT_FAILURE;

  int64_t began = now_ms();
  struct outcome outcome = {0};
  run(&plan, &outcome);
  report(&plan, daemon, &outcome, now_ms() - began);
  return EXIT_SUCCESS;
}

static int serve(int daemon, bool is_calm) {
  signal(SIGCHLD, SIG_DFL);
  prepare_to_spawn();
  // Warming up costs more in all than it saves, so it is left out while calls come close together.
  if (is_calm || precedes_lull(daemon)) warm_up();
  if (setsid() < 0) return EXIT_FAILURE;
  return do_errand(daemon);
}

static void fork_launcher(int daemon) {
  bool is_calm = follows_lull();
  pid_t pid = fork();
  if (pid != 0) return;
  close(DAEMON);
  int status = serve(daemon, is_calm);
  _exit(status);
}

// Done once, so that every command inherits no ignored signal and no stray descriptor from the daemon's parent.
static void start_clean(void) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, NULL);
  // The system call, since the C library hides two signals.
  const long default_action[SIGACTION_WORDS] = {0};
  for (int number = 1; number < NSIG; number++) {
    syscall(SYS_rt_sigaction, number, default_action, NULL, NSIG / CHAR_BIT);
  }
  closefrom(DAEMON + 1);
  prctl(PR_SET_DUMPABLE, 0);
}

int main(void) {
  start_clean();
  if (!note_own_namespaces()) return EXIT_FAILURE;
  signal(SIGCHLD, SIG_IGN);
  struct frame frame;
  while (receive_frame(DAEMON, &frame, LARGEST_NOTE, FOREVER)) {
    if (frame.passed_count == 1) fork_launcher(frame.passed[0]);
    discard_frame(&frame);
  }
  return EXIT_SUCCESS;
}
