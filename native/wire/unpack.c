#include "wire.h"

#include <stdlib.h>
#include <string.h>

enum type { INVALID, NIL, BOOL, NUMBER, BYTES, ARRAY, MAP };

// A value's type, and its number, length or count.
struct head {
  enum type type;
  uint64_t n;
};

static size_t left(const struct cursor *in) {
  return in->end - in->at;
}

static struct head invalid(struct cursor *in) {
  *in->malformed = true;
  in->at = in->end;
  return (struct head){INVALID, 0};
}

static struct head sized(struct cursor *in, enum type type, size_t width) {
  if (left(in) < width) return invalid(in);
  uint64_t n = 0;
  while (width--) n = n << 8 | *in->at++;
  return (struct head){type, n};
}

static struct head read_tag(struct cursor *in) {
  if (left(in) == 0) return invalid(in);
  uint8_t tag = *in->at++;
  if (tag < 0x80) return (struct head){NUMBER, tag};
  if (tag < 0x90) return (struct head){MAP, tag & 0x0f};
  if (tag < 0xa0) return (struct head){ARRAY, tag & 0x0f};
  if (tag < 0xc0) return (struct head){BYTES, tag & 0x1f};
  if (tag == 0xc0) return (struct head){NIL, 0};
  if (tag == 0xc2 || tag == 0xc3) return (struct head){BOOL, tag == 0xc3};
  if (tag >= 0xc4 && tag <= 0xc6) return sized(in, BYTES, 1 << (tag - 0xc4));
  if (tag >= 0xcc && tag <= 0xcf) return sized(in, NUMBER, 1 << (tag - 0xcc));
  if (tag == 0xd3 && left(in) > 0 && *in->at < 0x80) return sized(in, NUMBER, 8); // signed, but not negative
  if (tag >= 0xd9 && tag <= 0xdb) return sized(in, BYTES, 1 << (tag - 0xd9));
  if (tag == 0xdc || tag == 0xdd) return sized(in, ARRAY, 2 << (tag - 0xdc));
  if (tag == 0xde || tag == 0xdf) return sized(in, MAP, 2 << (tag - 0xde));
  return invalid(in);
}

// Every byte or element takes at least a byte, so a length that passes here is safe to allocate or step over.
static struct head read_head(struct cursor *in) {
  struct head head = read_tag(in);
  return head.type >= BYTES && head.n > left(in) ? invalid(in) : head;
}

static uint64_t expect(struct cursor *in, enum type type) {
  struct head head = read_head(in);
  return head.type == type ? head.n : invalid(in).n;
}

static void skip(struct cursor *in) {
  for (uint64_t values = 1; values > 0; values--) {
    struct head head = read_head(in);
    if (head.type == INVALID) return;
    if (head.type == BYTES) in->at += head.n;
    if (head.type == ARRAY) values += head.n;
    if (head.type == MAP) values += 2 * head.n;
  }
}

static bool equals(struct bytes bytes, const char *text) {
  return bytes.length == strlen(text) && memcmp(bytes.data, text, bytes.length) == 0;
}

struct cursor field(struct cursor map, const char *name) {
  for (uint64_t count = expect(&map, MAP); count > 0; count--) {
    if (equals(take_bytes(&map), name)) return map;
    skip(&map);
  }
  invalid(&map);
  return map;
}

bool take_nil(struct cursor *in) {
  if (left(in) == 0 || *in->at != 0xc0) return false;
  in->at++;
  return true;
}

bool take_bool(struct cursor *in) {
  return expect(in, BOOL);
}

uint64_t take_number(struct cursor *in, uint64_t highest) {
  uint64_t number = expect(in, NUMBER);
  return number <= highest ? number : invalid(in).n;
}

size_t take_array(struct cursor *in) {
  return expect(in, ARRAY);
}

struct bytes take_bytes(struct cursor *in) {
  size_t length = expect(in, BYTES);
  in->at += length;
  return (struct bytes){(const char *)in->at - length, length};
}

char *take_string(struct cursor *in) {
  struct bytes bytes = take_bytes(in);
  char *string = memchr(bytes.data, 0, bytes.length) ? NULL : strndup(bytes.data, bytes.length);
  if (!string) invalid(in);
  return string;
}

char **take_strings(struct cursor *in) {
  size_t count = take_array(in);
  char **strings = calloc(count + 1, sizeof *strings);
  if (!strings) invalid(in);
  for (size_t i = 0; strings && i < count && !*in->malformed; i++) strings[i] = take_string(in);
  return strings;
}

bool bool_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_bool(&in);
}

uint64_t number_field(struct cursor map, const char *name, uint64_t highest) {
  struct cursor in = field(map, name);
  return take_number(&in, highest);
}

struct bytes bytes_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_bytes(&in);
}

char *string_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_string(&in);
}

char *optional_string_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_nil(&in) ? NULL : take_string(&in);
}

char **strings_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_strings(&in);
}

bool is_kind(struct cursor map, const char *kind) {
  return equals(bytes_field(map, "kind"), kind);
}
