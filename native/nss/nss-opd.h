// libnss_opd runs inside every program that looks a name up. Between calls it holds no descriptor and no lock.
// docs/reference/name-service.md describes what it says to the daemon.
#pragma once
#include <grp.h>
#include <nss.h>
#include <pwd.h>
#include <shadow.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A whole answer of the daemon's: fields that each end in a NUL.
struct answer {
  char *bytes;
  size_t length;
  size_t position;
};

// The caller's buffer. Nothing is written past `size`, but `needed` goes on counting.
struct room {
  char *bytes;
  size_t size;
  size_t needed;
};

// A member of a netgroup, in any domain.
struct triple {
  char *host;
  char *user;
};

// Asks about one key, or about all if it is NULL. Returns 0, ENOENT if opd is off, or another error.
int ask(const char *topic, const char *key, struct answer *answer);
void discard(struct answer *answer);

// NULL if no whole field is left.
const char *next_field(struct answer *answer);
bool next_id(struct answer *answer, uint32_t *id);

// Each takes one record from the answer. False if it is malformed.
typedef bool reader(struct answer *answer, void *record, struct room *room);
reader read_passwd, read_group, read_shadow, read_triple;
