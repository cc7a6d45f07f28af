// From the fields of an answer to the C library's structures.
#include "nss-opd.h"
#include "wire/ids.h"

#include <stdalign.h>
#include <string.h>

#define UNSET (-1)

const char *next_field(struct answer *answer) {
  if (answer->position >= answer->length) return NULL;
  const char *field = answer->bytes + answer->position;
  const char *end = memchr(field, '\0', answer->length - answer->position);
  if (!end) return NULL;
  answer->position += end - field + 1;
  return field;
}

bool next_id(struct answer *answer, uint32_t *id) {
  const char *digit = next_field(answer);
  if (!digit || !*digit) return false;
  uint64_t value = 0;
  for (; *digit; digit++) {
    if (*digit < '0' || *digit > '9') return false;
    value = value * 10 + (*digit - '0');
    if (value > HIGHEST_ID) return false;
  }
  *id = value;
  return true;
}

// NULL if it does not fit.
static void *reserve(struct room *room, size_t size) {
  room->needed += size;
  return room->needed <= room->size ? room->bytes + room->needed - size : NULL;
}

static char *place(struct room *room, const char *text) {
  size_t size = strlen(text) + 1;
  char *copy = reserve(room, size);
  return copy ? memcpy(copy, text, size) : NULL;
}

static bool next_text(struct answer *answer, struct room *room, char **text) {
  const char *field = next_field(answer);
  if (!field) return false;
  *text = place(room, field);
  return true;
}

bool read_passwd(struct answer *answer, void *record, struct room *room) {
  struct passwd *user = record;
  user->pw_passwd = place(room, "x");
  return next_text(answer, room, &user->pw_name) && next_id(answer, &user->pw_uid) && next_id(answer, &user->pw_gid) &&
         next_text(answer, room, &user->pw_gecos) && next_text(answer, room, &user->pw_dir) &&
         next_text(answer, room, &user->pw_shell);
}

bool read_group(struct answer *answer, void *record, struct room *room) {
  struct group *group = record;
  uint32_t count;
  group->gr_passwd = place(room, "x");
  if (!next_text(answer, room, &group->gr_name)) return false;
  if (!next_id(answer, &group->gr_gid) || !next_id(answer, &count)) return false;
  // A member takes two bytes or more, which keeps the sums below from overflowing.
  if (count > (answer->length - answer->position) / 2) return false;

  reserve(room, -((uintptr_t)room->bytes + room->needed) % alignof(char *));
  char **members = reserve(room, (count + 1) * sizeof(char *));
  for (uint32_t i = 0; i < count; i++) {
    char *member;
    if (!next_text(answer, room, &member)) return false;
    if (members) members[i] = member;
  }
  if (members) members[count] = NULL;
  group->gr_mem = members;
  return true;
}

bool read_shadow(struct answer *answer, void *record, struct room *room) {
  struct spwd *shadow = record;
  *shadow = (struct spwd){
      .sp_lstchg = UNSET, .sp_min = UNSET, .sp_max = UNSET, .sp_warn = UNSET, .sp_inact = UNSET, .sp_flag = UNSET};
  uint32_t expiry_day;
  if (!next_text(answer, room, &shadow->sp_namp) || !next_text(answer, room, &shadow->sp_pwdp)) return false;
  if (!next_id(answer, &expiry_day)) return false;
  shadow->sp_expire = expiry_day ? (long)expiry_day : UNSET;
  return true;
}

bool read_triple(struct answer *answer, void *record, struct room *room) {
  struct triple *triple = record;
  return next_text(answer, room, &triple->host) && next_text(answer, room, &triple->user);
}
