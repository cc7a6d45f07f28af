// Bounds on reading a SQLite file that another account can write. better-sqlite3 has no way to set them, so SQLite
// loads this addon as an extension.
#include "addon.h"

#include <fcntl.h>
#include <pthread.h>
#include <sqlite3ext.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <time.h>

enum { TICK_MS = 50, NANOSECONDS_PER_MS = 1000000, BYTES_PER_VALUE = 16, BYTES_PER_ROW = 32 };

static const struct {
  int what;
  int most;
} LIMITS[] = {
    {SQLITE_LIMIT_LENGTH, 16384},  {SQLITE_LIMIT_SQL_LENGTH, 16384},  {SQLITE_LIMIT_COLUMN, 100},
    {SQLITE_LIMIT_ATTACHED, 0},    {SQLITE_LIMIT_COMPOUND_SELECT, 4}, {SQLITE_LIMIT_EXPR_DEPTH, 50},
    {SQLITE_LIMIT_VDBE_OP, 25000},
};
static const int FORBIDDEN[] = {SQLITE_DBCONFIG_ENABLE_VIEW, SQLITE_DBCONFIG_ENABLE_TRIGGER,
                                SQLITE_DBCONFIG_TRUSTED_SCHEMA, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION};

// The macros of sqlite3ext.h call through this name.
static const sqlite3_api_routines *sqlite3_api;
static int (*usual_sleep)(sqlite3_vfs *, int);

// One read runs at a time, on one thread. The lock keeps its connection open while the timekeeper interrupts it.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sqlite3 *reading;
static atomic_llong milliseconds_left;
static int64_t bytes_left;
static bool is_bounded;

// The clock is the reading thread's processor time. So an idle daemon never wakes, and a busy host fails no read.
static void *keep_time(void *clock_id) {
  clockid_t readers_clock = (intptr_t)clock_id;
  const struct timespec tick = {.tv_nsec = TICK_MS * NANOSECONDS_PER_MS};
  for (;;) {
    // Where the kernel cannot wait on that clock, the time of day has to do.
    int error = clock_nanosleep(readers_clock, 0, &tick, NULL);
    if (error) nanosleep(&tick, NULL);
    pthread_mutex_lock(&lock);
    milliseconds_left -= TICK_MS;
    if (reading && milliseconds_left < 0) sqlite3_interrupt(reading);
    pthread_mutex_unlock(&lock);
  }
  return NULL;
}

static void set_reading(sqlite3 *db) {
  pthread_mutex_lock(&lock);
  reading = db;
  pthread_mutex_unlock(&lock);
}

static int64_t size_of_row(sqlite3_stmt *statement) {
  int64_t size = BYTES_PER_ROW;
  for (int i = 0; i < sqlite3_column_count(statement); i++) {
    int type = sqlite3_column_type(statement, i);
    size += BYTES_PER_VALUE;
    if (type == SQLITE_TEXT || type == SQLITE_BLOB) size += sqlite3_column_bytes(statement, i);
  }
  return size;
}

static int on_event(unsigned event, void *db, void *statement, void *unused) {
  (void)unused;
  if (event == SQLITE_TRACE_CLOSE) {
    set_reading(NULL);
    return 0;
  }
  if (!is_bounded) return 0;
  if (reading != db) set_reading(db);
  if (event == SQLITE_TRACE_ROW) bytes_left -= size_of_row(statement);
  if (bytes_left < 0 || milliseconds_left < 0) sqlite3_interrupt(db);
  return 0;
}

// A FIFO in place of a journal, or a lease on the file, would hold up an ordinary open.
static int open_without_waiting(const char *path, int flags, int mode) {
  return open(path, flags | O_NONBLOCK, mode);
}

// SQLite sleeps for up to ten seconds over a lock on the log. The caller tries again, and serves others meanwhile.
static int sleep_unless_bounded(sqlite3_vfs *files, int microseconds) {
  if (is_bounded) return microseconds;
  return usual_sleep(files, microseconds);
}

static bool guard_process(void) {
  pthread_t timekeeper;
  clockid_t readers_clock;
  if (pthread_getcpuclockid(pthread_self(), &readers_clock) != 0) return false;
  sqlite3_vfs *files = sqlite3_vfs_find(NULL);
  if (files->xSetSystemCall(files, "open", (sqlite3_syscall_ptr)open_without_waiting) != SQLITE_OK) return false;
  if (pthread_create(&timekeeper, NULL, keep_time, (void *)(intptr_t)readers_clock) != 0) return false;
  usual_sleep = files->xSleep;
  files->xSleep = sleep_unless_bounded;
  return true;
}

// SQLite finds this by the name of the file.
__attribute__((visibility("default"))) int sqlite3_addon_init(sqlite3 *db, char **error,
                                                              const sqlite3_api_routines *routines) {
  (void)error;
  sqlite3_api = routines;
  bool is_first_load = usual_sleep == NULL;
  if (is_first_load) {
    if (!guard_process()) return SQLITE_ERROR;
  }
  for (size_t i = 0; i < sizeof LIMITS / sizeof *LIMITS; i++) {
    sqlite3_limit(db, LIMITS[i].what, LIMITS[i].most);
  }
  for (size_t i = 0; i < sizeof FORBIDDEN / sizeof *FORBIDDEN; i++) {
    if (sqlite3_db_config(db, FORBIDDEN[i], 0, NULL) != SQLITE_OK) return SQLITE_ERROR;
  }
  if (sqlite3_drop_modules(db, NULL) != SQLITE_OK) return SQLITE_ERROR;
  return sqlite3_trace_v2(db, SQLITE_TRACE_STMT | SQLITE_TRACE_ROW | SQLITE_TRACE_CLOSE, on_event, db);
}

CALL(bound_store_read) {
  ARGUMENTS(2);
  set_reading(NULL);
  milliseconds_left = integer_of(env, args[0]);
  bytes_left = integer_of(env, args[1]);
  is_bounded = bytes_left > 0;
  return NULL;
}
