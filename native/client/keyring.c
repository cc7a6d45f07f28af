// Lets the command find the caller's keys, so that Kerberos and AFS go on working.
#include "client.h"

#include <errno.h>
#include <linux/keyctl.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MOST_KEYS 1024

// The kernel searches only a few keyrings deep. Beyond that the keys are linked one by one.
static bool link_each_key(long session, int32_t into) {
  int32_t keys[MOST_KEYS];
  long size = syscall(SYS_keyctl, KEYCTL_READ, session, keys, sizeof keys);
  bool linked = size >= 0 && size <= (long)sizeof keys;
  for (long i = 0; linked && i < size / (long)sizeof *keys; i++)
    linked = syscall(SYS_keyctl, KEYCTL_LINK, keys[i], into) == 0 || (errno == ELOOP && link_each_key(keys[i], into));
  return linked;
}

void link_session_keyring(int32_t into) {
  long session = into ? syscall(SYS_keyctl, KEYCTL_GET_KEYRING_ID, KEY_SPEC_SESSION_KEYRING, 0) : -1;
  if (session < 0 || syscall(SYS_keyctl, KEYCTL_LINK, session, into) == 0) return;
  if (errno != ELOOP || !link_each_key(session, into))
    fprintf(stderr, "%s: the keys in your session keyring cannot be passed on: %m\n", program);
}
