#include "format.h"
#include "wire.h"

#include <limits.h>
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
  for (size_t i = 0; i < width; i++) {
    n = (n << CHAR_BIT) | in->at[i];
  }
  in->at += width;
  return (struct head){type, n};
}

static struct head read_tag(struct cursor *in) {
  if (left(in) == 0) return invalid(in);
  uint8_t tag = *in->at;
  in->at++;
  if (tag < TAG_FIXMAP) return (struct head){NUMBER, tag - TAG_FIXINT};
  if (tag < TAG_FIXARRAY) return (struct head){MAP, tag - TAG_FIXMAP};
  if (tag < TAG_FIXSTR) return (struct head){ARRAY, tag - TAG_FIXARRAY};
  if (tag < TAG_NIL) return (struct head){BYTES, tag - TAG_FIXSTR};
  switch (tag) {
  case TAG_NIL:
    return (struct head){NIL, 0};
  case TAG_FALSE:
    return (struct head){BOOL, false};
  case TAG_TRUE:
    return (struct head){BOOL, true};
  case TAG_BIN8:
  case TAG_STR8:
    return sized(in, BYTES, sizeof(uint8_t));
  case TAG_BIN16:
  case TAG_STR16:
    return sized(in, BYTES, sizeof(uint16_t));
  case TAG_BIN32:
  case TAG_STR32:
    return sized(in, BYTES, sizeof(uint32_t));
  case TAG_UINT8:
    return sized(in, NUMBER, sizeof(uint8_t));
  case TAG_UINT16:
    return sized(in, NUMBER, sizeof(uint16_t));
  case TAG_UINT32:
    return sized(in, NUMBER, sizeof(uint32_t));
  case TAG_UINT64:
    return sized(in, NUMBER, sizeof(uint64_t));
  case TAG_INT64:
    if (left(in) == 0) return invalid(in);
    if (*in->at > INT8_MAX) return invalid(in); // negative
    return sized(in, NUMBER, sizeof(int64_t));
  case TAG_ARRAY16:
    return sized(in, ARRAY, sizeof(uint16_t));
  case TAG_ARRAY32:
    return sized(in, ARRAY, sizeof(uint32_t));
  case TAG_MAP16:
    return sized(in, MAP, sizeof(uint16_t));
  case TAG_MAP32:
    return sized(in, MAP, sizeof(uint32_t));
  default:
    return invalid(in);
  }
}

// Every byte or element takes at least a byte, so a length that passes here is safe to allocate or step over.
static struct head read_head(struct cursor *in) {
  struct head head = read_tag(in);
  bool has_length = head.type == BYTES || head.type == ARRAY || head.type == MAP;
  if (has_length && head.n > left(in)) return invalid(in);
  return head;
}

static uint64_t expect(struct cursor *in, enum type type) {
  struct head head = read_head(in);
  if (head.type != type) {
    invalid(in);
    return 0;
  }
  return head.n;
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
    struct bytes key = take_bytes(&map);
    if (equals(key, name)) return map;
    skip(&map);
  }
  invalid(&map);
  return map;
}

bool take_nil(struct cursor *in) {
  if (left(in) == 0 || *in->at != TAG_NIL) return false;
  in->at++;
  return true;
}

bool take_bool(struct cursor *in) {
  return expect(in, BOOL);
}

uint64_t take_number(struct cursor *in, uint64_t highest) {
  uint64_t number = expect(in, NUMBER);
  if (number > highest) {
    invalid(in);
    return 0;
  }
  return number;
}

size_t take_array(struct cursor *in) {
  return expect(in, ARRAY);
}

struct bytes take_bytes(struct cursor *in) {
  size_t length = expect(in, BYTES);
  struct bytes bytes = {(const char *)in->at, length};
  in->at += length;
  return bytes;
}

char *take_string(struct cursor *in) {
  struct bytes bytes = take_bytes(in);
  if (memchr(bytes.data, '\0', bytes.length)) {
    invalid(in);
    return NULL;
  }
  char *string = strndup(bytes.data, bytes.length);
  if (!string) invalid(in);
  return string;
}

char **take_strings(struct cursor *in) {
  size_t count = take_array(in);
  char **strings = calloc(count + 1, sizeof *strings);
  if (!strings) {
    invalid(in);
    return NULL;
  }
  for (size_t i = 0; i < count && !*in->malformed; i++) {
    strings[i] = take_string(in);
  }
  return strings;
}

bool bool_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_bool(&in);
}

bool has_field(struct cursor map, const char *name) {
  bool is_missing = false;
  map.malformed = &is_missing;
  field(map, name);
  return !is_missing;
}

bool flag_field(struct cursor map, const char *name) {
  return has_field(map, name) && bool_field(map, name);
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
  if (take_nil(&in)) return NULL;
  return take_string(&in);
}

char **strings_field(struct cursor map, const char *name) {
  struct cursor in = field(map, name);
  return take_strings(&in);
}

bool is_kind(struct cursor map, const char *kind) {
  return equals(bytes_field(map, "kind"), kind);
}
