// Tells the caller and the audit log how the command ended.
#include "launcher.h"

#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

#define DAEMON_TIMEOUT_MS 30000
#define SYSLOG_TIMEOUT_SECONDS 5
#define MOMENT_NS 1000000
#define FINISHED_FIELDS 4
#define AUDIT_FIELDS 2
#define LONGEST_AUDIT 64
#define LONGEST_STAMP 32
#define LONGEST_RECORD 512

static bool send_outcome(int socket, const struct outcome *outcome, int64_t elapsed_ms) {
  bool has_new_session = outcome->audit.callers != outcome->audit.commands;
  struct writer out = begin_frame("finished", FINISHED_FIELDS + (has_new_session ? AUDIT_FIELDS : 0));
  if (has_new_session) {
    put_text(&out, "auditSession");
    put_number(&out, outcome->audit.commands);
    put_text(&out, "callerAuditSession");
    put_number(&out, outcome->audit.callers);
  }
  put_text(&out, "status");
  put_number(&out, outcome->status);
  put_text(&out, "signal");
  put_number(&out, outcome->signal);
  put_text(&out, "failure");
  put_bytes(&out, outcome->failure, strlen(outcome->failure));
  put_text(&out, "milliseconds");
  put_number(&out, elapsed_ms < UINT32_MAX ? elapsed_ms : UINT32_MAX);
  return send_frame(socket, &out, NULL, 0, CLIENT_TIMEOUT_MS);
}

static void send_to_syslog(const char *message) {
  time_t now = time(NULL);
  struct tm local = {0};
  localtime_r(&now, &local);
  char stamp[LONGEST_STAMP];
  strftime(stamp, sizeof stamp, "%b %e %T", &local);
  char record[LONGEST_RECORD];
  int header = snprintf(record, sizeof record, "<%d>%s ", LOG_AUTH | LOG_INFO, stamp);
  strncat(record, message, sizeof record - header - 1);

  struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = "/dev/log"};
  struct timeval patience = {.tv_sec = SYSLOG_TIMEOUT_SECONDS};
  int log = socket(AF_UNIX, SOCK_DGRAM, 0);
  setsockopt(log, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  ssize_t sent = sendto(log, record, strlen(record), 0, (struct sockaddr *)&address, sizeof address);
  if (sent < 0) dprintf(STDERR_FILENO, "%s\n", record + header);
}

// The record that the daemon would have written.
static void log_alone(const struct plan *plan, const struct outcome *outcome, int64_t elapsed_ms) {
  if (!plan->log_prefix) return;
  const char *ending = outcome->signal ? "signal" : "status";
  int number = outcome->signal ? outcome->signal : outcome->status;
  long long seconds = elapsed_ms / MS_PER_SECOND;
  int milliseconds = elapsed_ms % MS_PER_SECOND;
  char audit[LONGEST_AUDIT] = "";
  if (outcome->audit.callers != outcome->audit.commands) {
    snprintf(audit, sizeof audit, " ses=%u caller_ses=%u", outcome->audit.commands, outcome->audit.callers);
  }
  char message[LONGEST_RECORD];
  snprintf(message, sizeof message, "%s[%d]: %s finished %s=%d seconds=%lld.%03d%s", plan->tag, getpid(),
           plan->log_prefix, ending, number, seconds, milliseconds, audit);
  send_to_syslog(message);
}

static bool log_through_daemon(int daemon, const struct outcome *outcome, int64_t elapsed_ms) {
  if (!send_outcome(daemon, outcome, elapsed_ms)) return false;
  struct frame logged;
  return receive_frame(daemon, &logged, LARGEST_NOTE, DAEMON_TIMEOUT_MS);
}

// The caller is waiting for the client to exit, so that gets the processor before the log does.
static void let_caller_go_on(void) {
  struct timespec moment = {.tv_nsec = MOMENT_NS};
  nanosleep(&moment, NULL);
}

void report(const struct plan *plan, int daemon, const struct outcome *outcome, int64_t elapsed_ms) {
  send_outcome(plan->client, outcome, elapsed_ms);
  let_caller_go_on();
  if (!log_through_daemon(daemon, outcome, elapsed_ms)) log_alone(plan, outcome, elapsed_ms);
}
