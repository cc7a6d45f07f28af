// From the grant to the end of the command: descriptors, signals, stops and the exit status.
#include "client.h"
#include "further.h"
#include "sudo.h"
#include "wire/relay.h"
#include "wire/signals.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <unistd.h>

// How long a shell may take to pass on the hangup of its terminal.
#define HANGUP_SECONDS 1
// Those before the real-time signals.
#define CLASSIC_SIGNALS 32

static struct terminal terminal;

static bool is_ignored(int number) {
  struct sigaction current;
  return sigaction(number, NULL, &current) == 0 && current.sa_handler == SIG_IGN;
}

// A bit for each, by its number. Only a command that runs as the caller inherits them.
static uint32_t find_ignored_signals(void) {
  if (strcmp(program, "op") == 0 || is_sudo_name(program)) return 0;
  uint32_t ignored = 0;
  for (int number = 1; number < CLASSIC_SIGNALS; number++) {
    if (is_ignored(number)) ignored |= 1u << number;
  }
  return ignored;
}

static int catch_signals(void) {
  sigset_t caught;
  sigemptyset(&caught);
  for (int number = 1; number < CLASSIC_SIGNALS; number++) {
    if (is_relayed(number)) sigaddset(&caught, number);
  }
  sigprocmask(SIG_BLOCK, &caught, NULL);
  int signals = signalfd(-1, &caught, SFD_NONBLOCK);
  if (signals < 0) die("cannot catch signals: %m");
  return signals;
}

static void send_start(int launcher, const struct further *further) {
  bool on_terminal[3];
  find_terminal(&terminal, on_terminal);
  struct winsize size = {0};
  if (terminal.output >= 0) ioctl(terminal.output, TIOCGWINSZ, &size);

  struct writer out = begin_frame("start", 6);
  put_text(&out, "further");
  put_bool(&out, further->count > 0);
  put_text(&out, "ignoredSignals");
  put_number(&out, find_ignored_signals());
  put_text(&out, "terminal");
  put_bool(&out, terminal.output >= 0);
  put_text(&out, "modes");
  put_bytes(&out, &terminal.given, sizeof terminal.given);
  put_text(&out, "size");
  put_bytes(&out, &size, sizeof size);
  put_text(&out, "onTerminal");
  put_array(&out, 3);
  int passed[MAX_PASSED];
  size_t count = 0;
  for (int i = 0; i < 3; i++) {
    put_bool(&out, on_terminal[i]);
    if (!on_terminal[i]) passed[count++] = i;
  }
  int further_socket = -1;
  if (further->count > 0) passed[count++] = open_further_socket(&further_socket);
  send_frame(launcher, &out, passed, count, FOREVER);
  if (further->count > 0) {
    close(passed[count - 1]);
    send_further(further, further_socket, terminal.output);
  }
  // The other end of a pipe must see it close when the command closes it.
  close(STDIN_FILENO);
  close(STDOUT_FILENO);
}

static void send_signal(int launcher, int number) {
  struct writer out = begin_frame("signal", 1);
  put_text(&out, "number");
  put_number(&out, number);
  send_frame(launcher, &out, NULL, 0, FOREVER);
}

// Only a launcher that says so understands `hold`, `keys` and `hangup`. An older one would hang up on the command.
static void share_pty(int launcher, struct cursor offer) {
  if (!bool_field(offer, "watches")) return;
  struct writer out = begin_frame("hold", 0);
  if (send_frame(launcher, &out, &terminal.master, 1, FOREVER)) terminal.launcher = launcher;
}

static void send_hangup(bool ends_job) {
  struct writer out = begin_frame("hangup", 1);
  put_text(&out, "job");
  put_bool(&out, ends_job);
  send_frame(terminal.launcher, &out, NULL, 0, FOREVER);
  terminal.launcher = -1;
}

// The command's job gets SIGHUP if we do, so it survives under nohup or disown.
static void report_lost_terminal(void) {
  sigset_t hangup;
  sigemptyset(&hangup);
  sigaddset(&hangup, SIGHUP);
  struct timespec patience = {.tv_sec = HANGUP_SECONDS};
  send_hangup(!is_ignored(SIGHUP) && sigtimedwait(&hangup, NULL, &patience) == SIGHUP);
}

static void relay_signals(int signals, int launcher) {
  struct signalfd_siginfo arrived;
  while (read(signals, &arrived, sizeof arrived) > 0) {
    int number = arrived.ssi_signo;
    if (is_ignored(number)) continue; // as under nohup; it arrives only because it is blocked
    if (number == SIGCONT && terminal.master >= 0) {
      leave_raw(&terminal); // a shell may have reset the modes while we were stopped
      follow_foreground(&terminal);
      copy_size(&terminal);
    }
    if (number == SIGWINCH && terminal.master >= 0) {
      copy_size(&terminal);
    } else if (number == SIGHUP && terminal.launcher >= 0 && is_ready(terminal.output, 0)) {
      hang_up(&terminal);
      send_hangup(true);
    } else {
      send_signal(launcher, number);
    }
  }
}

// Takes the signal's default action, whatever we had arranged for it.
static void suffer(int number, pid_t who) {
  sigset_t only, before;
  sigemptyset(&only);
  sigaddset(&only, number);
  sighandler_t handler = signal(number, SIG_DFL);
  kill(who, number);
  sigprocmask(SIG_UNBLOCK, &only, &before);
  sigprocmask(SIG_SETMASK, &before, NULL);
  if (handler != SIG_ERR) signal(number, handler);
}

static void stop_with_command(int launcher, int number) {
  // While the terminal is raw it sends no ^Z to the rest of our job, so we do.
  bool whole_job = terminal.raw && number == SIGTSTP;
  drain_screen(&terminal);
  leave_raw(&terminal);
  tcgetattr(terminal.master, &terminal.at_rest);
  suffer(number, whole_job ? 0 : getpid());
  struct writer out = begin_frame("resumed", 0);
  send_frame(launcher, &out, NULL, 0, FOREVER);
}

static _Noreturn void end_as_command(struct cursor finished) {
  drain_screen(&terminal);
  leave_raw(&terminal);
  struct bytes failure = bytes_field(finished, "failure");
  int status = number_field(finished, "status", 255);
  int number = number_field(finished, "signal", NSIG - 1);
  if (*finished.malformed) die("opd's launcher sent a message that this program cannot read");
  if (failure.length > 0) fprintf(stderr, "%s: %.*s\n", program, (int)failure.length, failure.data);
  if (failure.length > 0 && number == 0 && is_sudo_name(program)) exit(1); // sudo has one status for every failure
  if (number == 0) exit(status);
  prctl(PR_SET_DUMPABLE, 0); // a core of this program would help nobody
  // A key that the raw terminal did not turn into a signal must still end the script that called us.
  suffer(number, number == terminal.typed_signal ? 0 : getpid());
  exit(128 + number);
}

static void hear_launcher(int launcher) {
  struct frame message;
  if (!receive_frame(launcher, &message, LARGEST_REPLY, FOREVER)) {
    drain_screen(&terminal);
    leave_raw(&terminal);
    die("lost contact with opd's launcher, so the command's outcome is unknown");
  }
  if (is_kind(message.map, "terminal") && message.passed_count == 1) {
    adopt_pty(&terminal, message.passed[--message.passed_count]);
    share_pty(launcher, message.map);
  } else if (is_kind(message.map, "waiting")) {
    hear_answer(&terminal, bool_field(message.map, "answer"));
  } else if (is_kind(message.map, "keyring")) {
    link_session_keyring(number_field(message.map, "serial", INT32_MAX));
  } else if (is_kind(message.map, "stopped")) {
    stop_with_command(launcher, number_field(message.map, "signal", NSIG - 1));
  } else if (is_kind(message.map, "done")) { // the daemon could start no launcher after all
    finish(message.map);
  } else {
    end_as_command(message.map);
  }
  discard_frame(&message);
}

static struct pollfd wait_if(bool wanted, int file, short event) {
  return (struct pollfd){wanted ? file : -1, event, 0};
}

void attend_command(int launcher, struct cursor grant) {
  terminal.master = terminal.probe = terminal.mode_changes = terminal.launcher = -1;
  show_notice(grant, "notice");
  struct further further = find_further(grant, launcher);
  if (bool_field(grant, "linkKeyring")) hear_launcher(launcher);
  int signals = catch_signals();
  send_start(launcher, &further);
  enum { LAUNCHER, SIGNALS, FROM_PTY, TO_SCREEN, FROM_KEYBOARD, ON_BEHALF_OF, TO_PTY, MODES, COUNT };
  for (;;) {
    int pause = terminal.master >= 0 ? tend_keyboard(&terminal) : FOREVER;
    if (terminal.master < 0 && terminal.launcher >= 0) report_lost_terminal();
    bool has_pty = terminal.master >= 0;
    struct pollfd waits[COUNT] = {
        [LAUNCHER] = {launcher, POLLIN, 0},
        [SIGNALS] = {signals, POLLIN, 0},
        [FROM_PTY] = wait_if(has_pty && is_empty(&terminal.screen), terminal.master, POLLIN),
        [TO_SCREEN] = wait_if(has_pty && !is_empty(&terminal.screen), terminal.output, POLLOUT),
        [FROM_KEYBOARD] = wait_if(awaits_keys(&terminal), terminal.input, POLLIN | POLL_ON_BEHALF),
        [ON_BEHALF_OF] = {terminal.probe, 0, 0},
        [TO_PTY] = wait_if(has_pty && !is_empty(&terminal.keys), terminal.master, POLLOUT),
        [MODES] = {terminal.mode_changes, POLLIN, 0},
    };
    ppoll(waits, COUNT, pause == FOREVER ? NULL : &(struct timespec){.tv_nsec = pause * NS_PER_US}, NULL);
    if (waits[ON_BEHALF_OF].revents) renew_probe(&terminal);
    if (waits[MODES].revents) note_mode_changes(&terminal);
    if (waits[SIGNALS].revents) relay_signals(signals, launcher);
    if (waits[FROM_PTY].revents) relay_screen(&terminal);
    if (waits[TO_SCREEN].revents) write_screen(&terminal);
    if (waits[TO_PTY].revents) forward_keys(&terminal);
    if (waits[LAUNCHER].revents) hear_launcher(launcher);
  }
}
