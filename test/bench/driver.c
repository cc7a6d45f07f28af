// Times whole commands, from posix_spawn to waitpid, taking them in turn so that drift touches all alike.
//
//   driver [-t] ROUNDS /path/one ARG... ';' /path/two ARG... ';'
//
// Prints a line for each round, with the milliseconds that each command took. The commands' streams are on
// /dev/null, or with -t on a terminal that nobody reads.
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

// Lets one tool finish tidying up before the next is timed.
static const struct timespec SETTLE = {.tv_nsec = 5 * 1000 * 1000};

static double now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static double time_command(char **command, const posix_spawn_file_actions_t *quiet) {
  pid_t pid;
  int status;
  double began = now_ms();
  int error = posix_spawn(&pid, command[0], quiet, NULL, command, environ);
  if (error) errx(1, "%s: %s", command[0], strerror(error));
  if (waitpid(pid, &status, 0) < 0) err(1, "waitpid");
  double took = now_ms() - began;
  if (status != 0) errx(1, "%s failed with wait status %#x", command[0], status);
  return took;
}

// Gives this process, which has to lead its session, a terminal. Returns its path.
static const char *take_terminal(void) {
  int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (master < 0 || unlockpt(master) < 0) err(1, "/dev/ptmx");
  const char *path = ptsname(master);
  int slave = open(path, O_RDWR | O_CLOEXEC);
  if (slave < 0 || ioctl(slave, TIOCSCTTY, 0) < 0) err(1, "%s", path);
  return path;
}

int main(int argc, char **argv) {
  const char *streams = "/dev/null";
  if (argc > 1 && strcmp(argv[1], "-t") == 0) {
    streams = take_terminal();
    argc--;
    argv++;
  }
  if (argc < 4 || strcmp(argv[argc - 1], ";") != 0) errx(2, "usage: driver [-t] ROUNDS [COMMAND... ';']...");
  for (int i = 2; i < argc; i++)
    if (strcmp(argv[i], ";") == 0) argv[i] = NULL;

  posix_spawn_file_actions_t quiet;
  posix_spawn_file_actions_init(&quiet);
  for (int fd = 0; fd <= 2; fd++) posix_spawn_file_actions_addopen(&quiet, fd, streams, O_RDWR, 0);

  for (int rounds = atoi(argv[1]); rounds > 0; rounds--) {
    for (int i = 2; i < argc; i++) {
      printf("%.4f ", time_command(&argv[i], &quiet));
      nanosleep(&SETTLE, NULL);
      while (argv[i]) i++;
    }
    putchar('\n');
  }
  return 0;
}
