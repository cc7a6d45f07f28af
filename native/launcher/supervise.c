// Stays with the command: the caller's signals go in, stops and the exit status come out.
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
#define GRACE_MS 5000

struct job {
  const struct plan *plan;
  pid_t command;
  sigset_t relayed;
  int64_t deadline; // 0 for none
  bool stopped, timed_out;
  int unanswered_stops; // the client stops for each, and answers when it is resumed
};

static void signal_command(struct job *job, int number) {
  sigaddset(&job->relayed, number);
  kill(is_for_whole_job(number) ? -job->command : job->command, number);
}

// False once the client is gone or has stopped making sense.
static bool obey_client(struct job *job) {
  struct frame frame;
  if (!receive_frame(job->plan->client, &frame, 128, CLIENT_TIMEOUT_MS)) return false;
  bool resumed = is_kind(frame.map, "resumed");
  int number = resumed ? SIGCONT : number_field(frame.map, "number", NSIG - 1);
  bool valid = (resumed || is_kind(frame.map, "signal")) && !frame.malformed && is_relayed(number);
  discard_frame(&frame);
  if (resumed && job->unanswered_stops > 0) job->unanswered_stops--;
  if (valid) signal_command(job, number);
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
  return !job->stopped && job->unanswered_stops > 0 &&
         syscall(SYS_pidfd_send_signal, job->plan->caller_process, SIGCONT, NULL, 0) == 0;
}

// True once the command has ended. It is left unreaped, so its pid cannot pass to another process meanwhile.
static bool has_ended(struct job *job, struct outcome *outcome) {
  siginfo_t change = {0};
  if (waitid(P_PID, job->command, &change, WSTOPPED | WCONTINUED | WNOHANG) == 0 && change.si_pid != 0) {
    job->stopped = change.si_code == CLD_STOPPED;
    if (job->stopped) tell_stopped(job, change.si_status);
  }
  change.si_pid = 0;
  if (waitid(P_PID, job->command, &change, WEXITED | WNOHANG | WNOWAIT) < 0 || change.si_pid == 0) return false;
  *(change.si_code == CLD_EXITED ? &outcome->status : &outcome->signal) = change.si_status;
  return true;
}

// Ends a command whose time is up. Returns how long poll may wait.
static int enforce_timeout(struct job *job) {
  if (job->deadline == 0) return -1;
  if (now_ms() >= job->deadline) {
    signal_descendants(job->timed_out ? SIGKILL : SIGTERM);
    signal_descendants(SIGCONT);
    job->deadline = now_ms() + GRACE_MS;
    job->timed_out = true;
  }
  int64_t left = job->deadline - now_ms();
  return left < 0 ? 0 : left < INT32_MAX ? left : INT32_MAX;
}

void supervise(const struct plan *plan, pid_t command, struct outcome *outcome) {
  struct job job = {.plan = plan, .command = command, .deadline = plan->timeout_ms ? now_ms() + plan->timeout_ms : 0};
  sigset_t children;
  sigemptyset(&job.relayed);
  sigemptyset(&children);
  sigaddset(&children, SIGCHLD);
  struct pollfd waits[] = {{signalfd(-1, &children, SFD_NONBLOCK), POLLIN, 0}, {plan->client, POLLIN, 0}};

  do {
    int patience = enforce_timeout(&job);
    poll(waits, 2, wake_client(&job) || waits[0].fd < 0 ? RETRY_MS : patience);
    struct signalfd_siginfo ignored;
    while (waits[0].revents && read(waits[0].fd, &ignored, sizeof ignored) > 0) continue;
    if (job.deadline) reap_orphans(command);
    if (waits[1].revents && !obey_client(&job)) {
      waits[1].fd = -1;
      job.unanswered_stops = 0;
      kill(-command, SIGHUP);
      kill(-command, SIGCONT);
    }
  } while (!has_ended(&job, outcome));

  if (job.timed_out) {
    snprintf(outcome->failure, sizeof outcome->failure, "the command timed out after %lld s",
             (long long)plan->timeout_ms / 1000);
  }
  // A command that handles a signal tells its own children. One that died of it could not.
  if (outcome->signal && sigismember(&job.relayed, outcome->signal) && !is_for_whole_job(outcome->signal))
    kill(-command, outcome->signal);
  job.stopped = false;
  for (int64_t began = now_ms(); now_ms() - began < CLIENT_TIMEOUT_MS && wake_client(&job);)
    if (poll(&waits[1], 1, RETRY_MS) > 0 && !obey_client(&job)) break;
  waitpid(command, NULL, 0);
  if (job.timed_out) kill_descendants();
}
