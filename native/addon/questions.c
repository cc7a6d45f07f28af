#include "questions.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <netdb.h>
#include <pthread.h>
#include <pwd.h>
#include <shadow.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define LARGEST_RECORD (64 << 20)

static int read_file(struct question *question) {
  int file = openat(question->number, question->text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return errno;
  ssize_t got = 1;
  for (size_t capacity = 0; got > 0; question->length += got > 0 ? got : 0) {
    char *room =
        question->length < capacity ? question->answer : realloc(question->answer, capacity = 2 * capacity + 4096);
    if (room) question->answer = room;
    got = room ? read(file, room + question->length, capacity - question->length) : -1;
  }
  int error = got < 0 ? errno : 0;
  close(file);
  return error;
}

static int read_link(struct question *question) {
  question->answer = malloc(PATH_MAX);
  ssize_t got = question->answer ? readlinkat(question->number, question->text, question->answer, PATH_MAX) : -1;
  if (got < 0) return errno;
  question->length = got;
  return 0;
}

static const char *or_empty(const char *text) {
  return text ? text : "";
}

static int formatted(struct question *question, int length) {
  if (length < 0) question->answer = NULL;
  question->length = length < 0 ? 0 : length;
  return length < 0 ? ENOMEM : 0;
}

static int find_user(struct question *question, char *scratch, size_t size) {
  struct passwd record, *user;
  int error = question->kind == USER_BY_ID ? getpwuid_r(question->number, &record, scratch, size, &user)
                                           : getpwnam_r(question->text, &record, scratch, size, &user);
  if (error || !user) return error;
  return formatted(question, asprintf(&question->answer, "%s%c%u%c%u%c%s%c%s", user->pw_name, 0, user->pw_uid, 0,
                                      user->pw_gid, 0, or_empty(user->pw_dir), 0, or_empty(user->pw_shell)));
}

static int find_group(struct question *question, char *scratch, size_t size) {
  struct group record, *group;
  int error = question->kind == GROUP_BY_ID ? getgrgid_r(question->number, &record, scratch, size, &group)
                                            : getgrnam_r(question->text, &record, scratch, size, &group);
  if (error || !group) return error;
  return formatted(question, asprintf(&question->answer, "%s%c%u", group->gr_name, 0, group->gr_gid));
}

static int find_aging(struct question *question, char *scratch, size_t size) {
  struct spwd record;
  struct spwd *found;
  int error = getspnam_r(question->text, &record, scratch, size, &found);
  explicit_bzero(scratch, size); // it holds password hashes
  if (error || !found) return error;
  return formatted(question, asprintf(&question->answer, "%ld%c%ld%c%ld%c%ld", record.sp_lstchg, 0, record.sp_max, 0,
                                      record.sp_inact, 0, record.sp_expire));
}

// The answer is the gids themselves, as 32-bit numbers.
static int list_groups(struct question *question, char *scratch, size_t size) {
  int count = size / sizeof(gid_t);
  if (getgrouplist(question->text, question->number, (gid_t *)scratch, &count) < 0) return ERANGE;
  question->length = count * sizeof(gid_t);
  question->answer = malloc(question->length + 1);
  if (!question->answer) return ENOMEM;
  memcpy(question->answer, scratch, question->length);
  return 0;
}

static int check_netgroup(struct question *question) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; // innetgr is not safe among threads
  char *rest = question->text, *netgroup = strsep(&rest, "\n"), *host = strsep(&rest, "\n");
  if (!rest) return EINVAL;
  pthread_mutex_lock(&lock);
  bool holds = innetgr(netgroup, host, rest, NULL);
  pthread_mutex_unlock(&lock);
  return holds ? formatted(question, asprintf(&question->answer, "%s", "")) : 0;
}

static int describe_file(struct question *question) {
  struct stat file;
  if (stat(question->text, &file) < 0) return errno;
  return formatted(question, asprintf(&question->answer, "%u %u %u", file.st_uid, file.st_gid, file.st_mode & 07777));
}

static void do_nothing(int number) {
  (void)number;
}

// A socket that a caller has left inside this one may linger for as long as they like, unless a signal arrives.
static int close_promptly(int file) {
  struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGRTMAX, ._sigev_un._tid = gettid()};
  const struct timespec pause = {.tv_nsec = 10 * 1000 * 1000};
  timer_t timer;
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGRTMAX);
  pthread_sigmask(SIG_UNBLOCK, &alarm, NULL);
  bool is_timed = signal(SIGRTMAX, do_nothing) != SIG_ERR && timer_create(CLOCK_MONOTONIC, &event, &timer) == 0;
  if (is_timed) timer_settime(timer, 0, &(struct itimerspec){pause, pause}, NULL);
  close(file); // it is gone whatever close says, so an error from here means that it was never tried
  if (is_timed) timer_delete(timer);
  return 0;
}

static int with_scratch(struct question *question, int (*find)(struct question *, char *, size_t)) {
  int error = ERANGE;
  for (size_t size = 16384; error == ERANGE && size <= LARGEST_RECORD; size *= 4) {
    char *scratch = malloc(size);
    error = scratch ? find(question, scratch, size) : ENOMEM;
    free(scratch);
  }
  return error;
}

static int attempt(struct question *question) {
  if (!question->text || question->number < INT_MIN || question->number >= UINT32_MAX) return EINVAL;
  switch (question->kind) {
  case READ_FILE:
    return read_file(question);
  case READ_LINK:
    return read_link(question);
  case USER_BY_ID:
  case USER_BY_NAME:
    return with_scratch(question, find_user);
  case GROUP_BY_ID:
  case GROUP_BY_NAME:
    return with_scratch(question, find_group);
  case GROUPS_OF:
    return with_scratch(question, list_groups);
  case IN_NETGROUP:
    return check_netgroup(question);
  case SHADOW_BY_NAME:
    return with_scratch(question, find_aging);
  case STAT:
    return describe_file(question);
  case CLOSE:
    return close_promptly(question->number);
  }
  return EINVAL;
}

void answer(struct question *question) {
  question->error = attempt(question);
}
