// Stays with the command: the caller's signals go in, stops and the exit status come out.
#include "keyboard.h"
#include "launcher.h"
#include "wire/signals.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define RETRY_MS 50
#define LARGEST_ORDER 128

// What the launcher waits for.
enum { CHILDREN, CLIENT, LOOKOUT, WAITS };

struct job {
  const struct plan *plan;
  pid_t command;
  sigset_t relayed;
  bool stopped;
  int unanswered_stops; // the client stops for each, and answers when it is resumed
  struct pty pty;
  struct pollfd waits[WAITS];
};

static void signal_command(struct job *job, int number) {
  sigaddset(&job->relayed, number);
  pid_t whom = is_for_whole_job(number) ? -job->command : job->command;
  kill(whom, number);
}

static void hang_up_group(pid_t group) {
  kill(-group, SIGHUP);
  kill(-group, SIGCONT);
}

// The kernel would tell the foreground job only when the leader of its session ends, and that is this process.
static void hang_up_job(struct job *job) {
  pid_t foreground = release_pty(&job->pty);
  if (foreground != 0 && foreground != job->command) hang_up_group(foreground);
  hang_up_group(job->command);
}

static bool obey_hangup(struct job *job, struct frame *order) {
  bool ends_job = bool_field(order->map, "job");
  if (order->malformed) return false;
  if (ends_job) {
    hang_up_job(job);
  } else {
    release_pty(&job->pty);
  }
  return true;
}

static bool obey(struct job *job, struct frame *order) {
  if (is_kind(order->map, "hold")) {
    if (order->passed_count != 1) return false;
    hold_pty(&job->pty, order->passed[0]);
    return true;
  }
  if (is_kind(order->map, "hangup")) return obey_hangup(job, order);
  if (is_kind(order->map, "keys")) {
    bool guess = bool_field(order->map, "guess");
    return !order->malformed && ask_lookout(&job->pty, job->plan->client, guess);
  }
  bool resumed = is_kind(order->map, "resumed");
  int number = resumed ? SIGCONT : number_field(order->map, "number", NSIG - 1);
  bool is_known = resumed || is_kind(order->map, "signal");
  bool valid = is_known && !order->malformed && is_relayed(number);
  if (resumed && job->unanswered_stops > 0) job->unanswered_stops--;
  if (valid) signal_command(job, number);
  return valid;
}

// False once the client is gone or has stopped making sense.
static bool obey_client(struct job *job) {
  struct frame frame;
  if (!receive_frame(job->plan->client, &frame, LARGEST_ORDER, CLIENT_TIMEOUT_MS)) return false;
  bool valid = obey(job, &frame);
  discard_frame(&frame);
  return valid;
}

static void tell_stopped(struct job *job, int number) {
  job->unanswered_stops++;
  struct writer out = begin_frame("stopped", 1);
  put_text(&out, "signal");
  put_number(&out, number);
  send_frame(job->plan->client, &out, NULL, 0, CLIENT_TIMEOUT_MS);
}

// The client stopped with the command. If someone else resumes or kills the command, nobody else would wake it.
// It may not have stopped yet, so this is repeated until it answers.
static bool wake_client(const struct job *job) {
  if (job->stopped || job->unanswered_stops == 0) return false;
  return syscall(SYS_pidfd_send_signal, job->plan->caller_process, SIGCONT, NULL, 0) == 0;
}

static void notice_stop_or_resumption(struct job *job) {
  siginfo_t change = {0};
  if (waitid(P_PID, job->command, &change, WSTOPPED | WCONTINUED | WNOHANG) < 0) return;
  if (change.si_pid == 0) return;
  job->stopped = change.si_code == CLD_STOPPED;
  if (job->stopped) tell_stopped(job, change.si_status);
}

// True once the command has ended. It is left unreaped, so its pid cannot pass to another process meanwhile.
static bool notice_end(const struct job *job, struct outcome *outcome) {
  siginfo_t change = {0};
  if (waitid(P_PID, job->command, &change, WEXITED | WNOHANG | WNOWAIT) < 0) return false;
  if (change.si_pid == 0) return false;
  if (change.si_code == CLD_EXITED) {
    outcome->status = change.si_status;
  } else {
    outcome->signal = change.si_status;
  }
  return true;
}

static int watch_children(void) {
  sigset_t children;
  sigemptyset(&children);
  sigaddset(&children, SIGCHLD);
  return signalfd(NO_DESCRIPTOR, &children, SFD_NONBLOCK);
}

static void drain_signals(int signals) {
  struct signalfd_siginfo ignored;
  ssize_t length;
  do {
    length = read(signals, &ignored, sizeof ignored);
  } while (length > 0);
}

static void hang_up(struct job *job) {
  job->waits[CLIENT].fd = NO_DESCRIPTOR;
  job->unanswered_stops = 0;
  hang_up_job(job);
}

static void attend_once(struct job *job) {
  bool is_waking = wake_client(job);
  int patience = is_waking || job->waits[CHILDREN].fd < 0 ? RETRY_MS : FOREVER;
  job->waits[LOOKOUT].fd = job->pty.is_asking ? job->pty.lookout : NO_DESCRIPTOR;
  poll(job->waits, WAITS, patience);

  if (job->waits[CHILDREN].revents) drain_signals(job->waits[CHILDREN].fd);
  if (job->plan->timeout_ms) reap_orphans(job->command);
  if (job->waits[LOOKOUT].revents) {
    if (!pass_on_answer(&job->pty, job->plan->client)) hang_up(job);
  } else if (job->waits[CLIENT].revents) {
    if (!obey_client(job)) hang_up(job);
  }
  notice_stop_or_resumption(job);
}

// A command that handles a signal tells its own children. One that died of it could not.
static void pass_on_fatal_signal(const struct job *job, int number) {
  if (!sigismember(&job->relayed, number)) return;
  if (is_for_whole_job(number)) return;
  kill(-job->command, number);
}

static void wake_client_for_the_end(struct job *job) {
  job->stopped = false;
  int64_t deadline = now_ms() + CLIENT_TIMEOUT_MS;
  while (now_ms() < deadline) {
    if (!wake_client(job)) return;
    if (poll(&job->waits[CLIENT], 1, RETRY_MS) <= 0) continue;
    if (!obey_client(job)) return;
  }
}

void supervise(const struct plan *plan, pid_t command, struct outcome *outcome) {
  struct job job = {.plan = plan, .command = command};
  sigemptyset(&job.relayed);
  job.pty = (struct pty){.master = NO_DESCRIPTOR, .lookout = NO_DESCRIPTOR};
  job.waits[LOOKOUT].events = POLLIN;
  job.waits[CHILDREN] = (struct pollfd){.fd = watch_children(), .events = POLLIN};
  job.waits[CLIENT] = (struct pollfd){.fd = plan->client, .events = POLLIN};

  bool has_ended = false;
  while (!has_ended) {
    attend_once(&job);
    has_ended = notice_end(&job, outcome);
  }

  bool timed_out = end_time_limit();
  if (timed_out) {
    signal_descendants(SIGKILL); // before the caller is heard again
    long long seconds = plan->timeout_ms / MS_PER_SECOND;
    snprintf(outcome->failure, sizeof outcome->failure, "the command timed out after %lld s", seconds);
  }
  if (outcome->signal) pass_on_fatal_signal(&job, outcome->signal);
  wake_client_for_the_end(&job);
  release_pty(&job.pty);
  waitpid(command, NULL, 0);
  if (timed_out) kill_descendants();
}
