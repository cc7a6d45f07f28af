#include "client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

int connect_to_daemon(void) {
  const char *path = getenv("OPD_SOCKET");
  if (!path || !*path) path = "/run/opd/opd.sock";
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (strlen(path) >= sizeof address.sun_path) die("OPD_SOCKET is too long for a socket's path");
  strcpy(address.sun_path, path);

  int daemon = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (daemon < 0 || connect(daemon, (struct sockaddr *)&address, sizeof address) < 0) {
    if (errno != ENOENT && errno != ECONNREFUSED) die("cannot reach opd at %s: %s", path, strerror(errno));
    die("opd is not running (nothing listens at %s); as root, start it with `systemctl start opd` or `opd serve`",
        path);
  }

  // The request holds the caller's environment, which no other user may see.
  struct ucred server;
  if (getsockopt(daemon, SOL_SOCKET, SO_PEERCRED, &server, &(socklen_t){sizeof server}) < 0 || server.uid != 0)
    die("the server at %s does not run as root, so nothing was sent to it; check OPD_SOCKET, and that you are not in a "
        "user namespace",
        path);
  return daemon;
}
