// The functions that the C library calls for the service `opd`.
#include "nss-opd.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define ENTRY __attribute__((visibility("default"))) enum nss_status

static enum nss_status fail(int error, int *errnop) {
  *errnop = error;
  return error == ENOENT ? NSS_STATUS_UNAVAIL : NSS_STATUS_TRYAGAIN;
}

static enum nss_status not_found(int *errnop) {
  *errnop = ENOENT;
  return NSS_STATUS_NOTFOUND;
}

// A record that does not fit stays the next one.
static enum nss_status take(struct answer *answer, reader *read_record, void *record, struct room *room, int *errnop) {
  if (answer->position == answer->length) return not_found(errnop);
  struct answer rest = *answer;
  if (!read_record(&rest, record, room)) return fail(EBADMSG, errnop);
  if (room->needed > room->size) return fail(ERANGE, errnop);
  answer->position = rest.position;
  return NSS_STATUS_SUCCESS;
}

// One name or id

// A caller doubles its buffer until the record fits. Only the size is remembered meanwhile, so the record that it gets
// is fresh. A race between threads costs one more question or one more doubling.
static struct {
  atomic_size_t question;
  atomic_size_t offered;
  atomic_size_t needed;
} too_large;

static size_t mark_of(const char *topic, const char *key) {
  const size_t multiplier = 16777619;
  size_t mark = (size_t)pthread_self() ^ (size_t)topic;
  for (; *key; key++) {
    mark = (mark ^ (unsigned char)*key) * multiplier;
  }
  return mark;
}

static enum nss_status find(const char *topic, const char *key, reader *read_record, void *record, struct room room,
                            int *errnop) {
  size_t question = mark_of(topic, key);
  if (too_large.question == question && room.size > too_large.offered && room.size < too_large.needed) {
    too_large.offered = room.size;
    return fail(ERANGE, errnop);
  }
  struct answer answer;
  int error = ask(topic, key, &answer);
  enum nss_status status = error ? fail(error, errnop) : take(&answer, read_record, record, &room, errnop);
  discard(&answer);
  too_large.needed = room.needed;
  too_large.offered = room.size;
  too_large.question = question;
  return status;
}

static enum nss_status find_id(const char *topic, uint32_t id, reader *read_record, void *record, struct room room,
                               int *errnop) {
  char digits[sizeof "4294967295"] = {0};
  char *first = digits + sizeof digits - 1;
  do {
    first--;
    *first = '0' + id % 10;
    id /= 10;
  } while (id > 0);
  return find(topic, first, read_record, record, room, errnop);
}

ENTRY _nss_opd_getpwnam_r(const char *name, struct passwd *user, char *buffer, size_t size, int *errnop) {
  return find("passwd", name, read_passwd, user, (struct room){buffer, size, 0}, errnop);
}

ENTRY _nss_opd_getpwuid_r(uid_t uid, struct passwd *user, char *buffer, size_t size, int *errnop) {
  return find_id("uid", uid, read_passwd, user, (struct room){buffer, size, 0}, errnop);
}

ENTRY _nss_opd_getgrnam_r(const char *name, struct group *group, char *buffer, size_t size, int *errnop) {
  return find("group", name, read_group, group, (struct room){buffer, size, 0}, errnop);
}

ENTRY _nss_opd_getgrgid_r(gid_t gid, struct group *group, char *buffer, size_t size, int *errnop) {
  return find_id("gid", gid, read_group, group, (struct room){buffer, size, 0}, errnop);
}

ENTRY _nss_opd_getspnam_r(const char *name, struct spwd *shadow, char *buffer, size_t size, int *errnop) {
  return find("shadow", name, read_shadow, shadow, (struct room){buffer, size, 0}, errnop);
}

// Listings. The C library holds a lock for each database around these.

// It is fetched whole before the first record is given out, so a slow reader loses nothing.
struct listing {
  const char *topic;
  reader *read_record;
  bool is_fetched;
  struct answer answer;
};

static enum nss_status forget(struct listing *listing) {
  discard(&listing->answer);
  listing->is_fetched = false;
  return NSS_STATUS_SUCCESS;
}

static enum nss_status take_listed(struct listing *listing, void *record, struct room room, int *errnop) {
  if (!listing->is_fetched) {
    int error = ask(listing->topic, NULL, &listing->answer);
    if (error) return fail(error, errnop);
    listing->is_fetched = true;
  }
  return take(&listing->answer, listing->read_record, record, &room, errnop);
}

#define LISTING(prefix, database, type)                                                                                \
  static struct listing database##_listing = {.topic = #database, .read_record = read_##database};                     \
  ENTRY _nss_opd_set##prefix##ent(int stay_open) {                                                                     \
    (void)stay_open;                                                                                                   \
    return forget(&database##_listing);                                                                                \
  }                                                                                                                    \
  ENTRY _nss_opd_end##prefix##ent(void) {                                                                              \
    return forget(&database##_listing);                                                                                \
  }                                                                                                                    \
  ENTRY _nss_opd_get##prefix##ent_r(type *record, char *buffer, size_t size, int *errnop) {                            \
    return take_listed(&database##_listing, record, (struct room){buffer, size, 0}, errnop);                           \
  }

LISTING(pw, passwd, struct passwd)
LISTING(gr, group, struct group)
LISTING(sp, shadow, struct spwd)

// A login's groups

// The caller's vector has `count` gids in room for `capacity`. It may grow to `limit`, if that is positive.
static int add_gids(struct answer *answer, gid_t primary, long *count, long *capacity, gid_t **gids, long limit) {
  long added = *count;
  while (answer->position < answer->length && (limit <= 0 || added < limit)) {
    gid_t gid;
    if (!next_id(answer, &gid)) return EBADMSG;
    if (gid == primary) continue;
    if (added == *capacity) {
      long larger = 2 * added + 1;
      if (limit > 0 && larger > limit) larger = limit;
      gid_t *grown = reallocarray(*gids, larger, sizeof gid);
      if (!grown) return ENOMEM;
      *gids = grown;
      *capacity = larger;
    }
    (*gids)[added] = gid;
    added++;
  }
  *count = added;
  return 0;
}

ENTRY _nss_opd_initgroups_dyn(const char *user, gid_t primary, long *count, long *capacity, gid_t **gids, long limit,
                              int *errnop) {
  // Root logs in to mend the daemon, and must not wait for it.
  if (strcmp(user, "root") == 0) return not_found(errnop);
  long before = *count;
  struct answer answer;
  int error = ask("initgroups", user, &answer);
  if (!error) error = add_gids(&answer, primary, count, capacity, gids, limit);
  discard(&answer);
  if (error) return fail(error, errnop);
  return *count > before ? NSS_STATUS_SUCCESS : not_found(errnop);
}

// Netgroups

// The start of what the C library hands to a module for each walk through a netgroup. It installs no header for this.
struct netgroup_walk {
  enum { TRIPLE, NESTED_NETGROUP } kind;
  const char *host;
  const char *user;
  const char *domain;
  struct answer *answer;
};

ENTRY _nss_opd_endnetgrent(struct netgroup_walk *walk) {
  if (walk->answer) discard(walk->answer);
  free(walk->answer);
  walk->answer = NULL;
  return NSS_STATUS_SUCCESS;
}

ENTRY _nss_opd_setnetgrent(const char *name, struct netgroup_walk *walk) {
  walk->answer = malloc(sizeof *walk->answer);
  if (!walk->answer) return fail(ENOMEM, &errno);
  int error = ask("netgroup", name, walk->answer);
  // The name comes first, which tells an empty netgroup from none.
  if (!error && next_field(walk->answer)) return NSS_STATUS_SUCCESS;
  _nss_opd_endnetgrent(walk);
  return error ? fail(error, &errno) : not_found(&errno);
}

ENTRY _nss_opd_getnetgrent_r(struct netgroup_walk *walk, char *buffer, size_t size, int *errnop) {
  if (!walk->answer) return not_found(errnop);
  if (walk->answer->position == walk->answer->length) return NSS_STATUS_RETURN;
  struct triple triple;
  enum nss_status status = take(walk->answer, read_triple, &triple, &(struct room){buffer, size, 0}, errnop);
  if (status != NSS_STATUS_SUCCESS) return status;
  walk->kind = TRIPLE;
  walk->host = triple.host;
  walk->user = triple.user;
  walk->domain = NULL;
  return status;
}
