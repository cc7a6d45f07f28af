#include "further.h"
#include "client.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#define RETRY_MS 5
#define PATIENCE_MS 5000

enum { OURS, THEIRS, SOCKET_ENDS };

// What came through exec cannot be marked to close on it.
static void note_if_inherited(struct further *further, int number, int connection) {
  if (number <= STDERR_FILENO || number == connection) return;
  if (fcntl(number, F_GETFD) != 0) return;
  int *numbers = realloc(further->numbers, (further->count + 1) * sizeof(int));
  if (!numbers) die("out of memory");
  numbers[further->count] = number;
  further->numbers = numbers;
  further->count++;
}

struct further find_further(struct cursor grant, int connection) {
  static struct further further;
  if (!flag_field(grant, "passDescriptors")) return further;
  DIR *listing = opendir("/proc/self/fd");
  if (listing) {
    for (struct dirent *each = readdir(listing); each; each = readdir(listing)) {
      note_if_inherited(&further, atoi(each->d_name), connection);
    }
    closedir(listing);
    return further;
  }
  // A chroot may have no /proc.
  long limit = sysconf(_SC_OPEN_MAX);
  for (long number = 0; number < limit; number++) {
    note_if_inherited(&further, number, connection);
  }
  return further;
}

int open_further_socket(int *ours) {
  int ends[SOCKET_ENDS];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) die("cannot pass on your descriptors: %m");
  *ours = ends[OURS];
  return ends[THEIRS];
}

// Only a master has a pty number, and it gives the device of its other side.
static bool is_same_terminal(int file, int terminal) {
  unsigned device;
  unsigned terminals;
  unsigned pty_number;
  if (terminal < 0 || !isatty(file)) return false;
  if (ioctl(file, TIOCGPTN, &pty_number) == 0) return false;
  if (ioctl(file, TIOCGDEV, &device) < 0) return false;
  if (ioctl(terminal, TIOCGDEV, &terminals) < 0) return false;
  return device == terminals;
}

// A record lock belongs to this process and not to the descriptor, so closing the file would give it up.
static bool holds_record_lock(int file) {
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if (fcntl(file, F_OFD_GETLK, &lock) < 0) return false;
  return lock.l_type != F_UNLCK && lock.l_pid == getpid();
}

static bool send_once(int socket, int number, bool on_terminal) {
  struct writer out = begin_frame("descriptor", 2);
  put_text(&out, "number");
  put_number(&out, number);
  put_text(&out, "onTerminal");
  put_bool(&out, on_terminal);
  return send_frame(socket, &out, &number, on_terminal ? 0 : 1, FOREVER);
}

// False if the launcher has given up, and will say why.
static bool send_one(int socket, int number, bool on_terminal) {
  int64_t deadline = now_ms() + PATIENCE_MS;
  while (!send_once(socket, number, on_terminal)) {
    if (errno == EPIPE || errno == ECONNRESET) return false;
    // The kernel limits how many descriptors all of a user's processes have on the way.
    if (errno != ETOOMANYREFS || now_ms() >= deadline) die("cannot pass on descriptor %d: %m", number);
    usleep(RETRY_MS * 1000);
  }
  return true;
}

void send_further(const struct further *further, int socket, int terminal) {
  for (size_t i = 0; i < further->count; i++) {
    int number = further->numbers[i];
    if (!send_one(socket, number, is_same_terminal(number, terminal))) break;
    if (!holds_record_lock(number)) close(number);
  }
  struct writer out = begin_frame("end", 0);
  send_frame(socket, &out, NULL, 0, FOREVER);
  close(socket);
}
