// The caller's descriptors above 2, which go with a command that runs as the caller.
#pragma once
#include "wire/wire.h"

struct further {
  int *numbers; // in rising order
  size_t count;
};

// None unless the grant invites them. Call it before opening anything but the connection.
struct further find_further(struct cursor grant, int connection);
// Returns the end of a new socket that goes with `start`, and sets the one for send_further.
int open_further_socket(int *ours);
// Sends each and closes it. Those for `terminal`, which may be -1, are only named.
void send_further(const struct further *further, int socket, int terminal);
