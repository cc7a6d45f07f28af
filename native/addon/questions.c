#include "questions.h"
#include "wire/file-identity.h"
#include "wire/ids.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <netdb.h>
#include <pthread.h>
#include <pwd.h>
#include <shadow.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define FIRST_READ 4096
#define FIRST_SCRATCH 16384
#define SCRATCH_GROWTH 4
#define LARGEST_RECORD (64 << 20)
#define INTERRUPT_EVERY_NS (10 * 1000 * 1000)

// For the files of one process in /proc, which give as much as there is room for.
static int read_to_end(struct question *question, int file) {
  size_t capacity = 0;
  for (;;) {
    capacity = 2 * capacity + FIRST_READ;
    char *grown = realloc(question->answer, capacity);
    if (!grown) return ENOMEM;
    question->answer = grown;
    ssize_t got = read(file, question->answer + question->length, capacity - question->length);
    if (got < 0) return errno;
    question->length += got;
    if (question->length < capacity) return 0;
  }
}

static int read_file(struct question *question) {
  int file = openat(question->number, question->text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return errno;
  int error = read_to_end(question, file);
  close(file);
  return error;
}

static int read_link(struct question *question) {
  if (!question->answer) question->answer = malloc(PATH_MAX);
  if (!question->answer) return ENOMEM;
  ssize_t got = readlinkat(question->number, question->text, question->answer, PATH_MAX);
  if (got < 0) return errno;
  question->length = got;
  return 0;
}

static int read_process_link(struct question *question) {
  int error = read_link(question);
  if (error != EACCES) return error;
  struct stat process;
  if (fstat(question->number, &process) < 0) return errno;
  borrow_file_identity(process.st_uid, process.st_gid);
  error = read_link(question);
  return_file_identity();
  return error;
}

static const char *or_empty(const char *text) {
  return text ? text : "";
}

__attribute__((format(printf, 2, 3))) static int answer_with(struct question *question, const char *format, ...) {
  va_list values;
  va_start(values, format);
  int length = vasprintf(&question->answer, format, values);
  va_end(values);
  if (length < 0) {
    question->answer = NULL;
    return ENOMEM;
  }
  question->length = length;
  return 0;
}

static int find_user(struct question *question, char *scratch, size_t size) {
  struct passwd record;
  struct passwd *user;
  int error;
  if (question->kind == USER_BY_ID) {
    error = getpwuid_r(question->number, &record, scratch, size, &user);
  } else {
    error = getpwnam_r(question->text, &record, scratch, size, &user);
  }
  if (error || !user) return error;
  return answer_with(question, "%s%c%u%c%u%c%s%c%s", user->pw_name, '\0', user->pw_uid, '\0', user->pw_gid, '\0',
                     or_empty(user->pw_dir), '\0', or_empty(user->pw_shell));
}

static int find_group(struct question *question, char *scratch, size_t size) {
  struct group record;
  struct group *group;
  int error;
  if (question->kind == GROUP_BY_ID) {
    error = getgrgid_r(question->number, &record, scratch, size, &group);
  } else {
    error = getgrnam_r(question->text, &record, scratch, size, &group);
  }
  if (error || !group) return error;
  return answer_with(question, "%s%c%u", group->gr_name, '\0', group->gr_gid);
}

// FNV-1a. It tells that a password hash has changed, and the hash itself never reaches the daemon's heap.
static uint32_t checksum_of(const char *text) {
  const uint32_t offset_basis = 2166136261;
  const uint32_t prime = 16777619;
  uint32_t sum = offset_basis;
  for (; *text; text++) {
    sum = (sum ^ (unsigned char)*text) * prime;
  }
  return sum;
}

static int find_aging(struct question *question, char *scratch, size_t size) {
  struct spwd record;
  struct spwd *found;
  int error = getspnam_r(question->text, &record, scratch, size, &found);
  uint32_t checksum = !error && found && record.sp_pwdp ? checksum_of(record.sp_pwdp) : 0;
  explicit_bzero(scratch, size); // it holds password hashes
  if (error || !found) return error;
  return answer_with(question, "%ld%c%ld%c%ld%c%ld%c%u", record.sp_lstchg, '\0', record.sp_max, '\0', record.sp_inact,
                     '\0', record.sp_expire, '\0', checksum);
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
  char *rest = question->text;
  char *netgroup = strsep(&rest, "\n");
  char *host = strsep(&rest, "\n");
  if (!rest) return EINVAL;
  pthread_mutex_lock(&lock);
  bool holds = innetgr(netgroup, host, rest, NULL);
  pthread_mutex_unlock(&lock);
  if (!holds) return 0;
  return answer_with(question, "%s", "");
}

static int describe_file(struct question *question) {
  struct stat file;
  if (stat(question->text, &file) < 0) return errno;
  return answer_with(question, "%u %u %u", file.st_uid, file.st_gid, file.st_mode & ALLPERMS);
}

static void do_nothing(int number) {
  (void)number;
}

// A timer whose signal interrupts a system call of this thread.
static bool create_interrupter(timer_t *timer) {
  sigset_t alarm;
  sigemptyset(&alarm);
  sigaddset(&alarm, SIGRTMAX);
  pthread_sigmask(SIG_UNBLOCK, &alarm, NULL);
  if (signal(SIGRTMAX, do_nothing) == SIG_ERR) return false;
  struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGRTMAX, ._sigev_un._tid = gettid()};
  return timer_create(CLOCK_MONOTONIC, &event, timer) == 0;
}

// A socket that a caller has left inside this one may linger for as long as they like, unless a signal arrives.
static int close_promptly(int file) {
  const struct timespec pause = {.tv_nsec = INTERRUPT_EVERY_NS};
  timer_t timer;
  bool is_timed = create_interrupter(&timer);
  if (is_timed) timer_settime(timer, 0, &(struct itimerspec){pause, pause}, NULL);
  close(file); // it is gone whatever close says, so an error from here means that it was never tried
  if (is_timed) timer_delete(timer);
  return 0;
}

static int with_scratch(struct question *question, int (*find)(struct question *, char *, size_t)) {
  for (size_t size = FIRST_SCRATCH; size <= LARGEST_RECORD; size *= SCRATCH_GROWTH) {
    char *scratch = malloc(size);
    if (!scratch) return ENOMEM;
    int error = find(question, scratch, size);
    free(scratch);
    if (error != ERANGE) return error;
  }
  return ERANGE;
}

static int attempt(struct question *question) {
  if (!question->text) return EINVAL;
  if (question->number < INT_MIN || question->number > HIGHEST_ID) return EINVAL;
  switch (question->kind) {
  case READ_FILE:
    return read_file(question);
  case READ_LINK:
    return read_link(question);
  case READ_PROCESS_LINK:
    return read_process_link(question);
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
