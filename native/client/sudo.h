// What the client does only under the names opd-sudo, sudo and sudoedit. The daemon reads the flags.
#pragma once
#include "wire/wire.h"

#include <sys/types.h>

bool is_sudo_name(const char *name);
// Handles a first argument that needs no daemon.
void answer_sudo_locally(const char *argument);
// Says so, and exits, if this `done` reply comes from a daemon that does not know the request.
void check_daemon_knows_sudo(struct cursor done);

// For -b. Returns only in a child, which makes the call again; the parent waits until it is granted or has failed.
void fork_for_background(void);
bool is_forked(void);
void release_parent(void);

// For -A. Gives the length of the first line that SUDO_ASKPASS prints, or -1.
ssize_t run_askpass(char *prompt, char *line, size_t size);
