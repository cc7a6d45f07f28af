#include "format.h"
#include "wire.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#define SPARE_ROOM 4096

static void append(struct writer *out, const void *data, size_t length) {
  if (out->failed || length == 0) return;
  if (out->length + length > out->capacity) {
    size_t capacity = 2 * (out->length + length) + SPARE_ROOM;
    uint8_t *grown = realloc(out->large, capacity);
    if (!grown) {
      out->failed = true;
      return;
    }
    if (!out->large) memcpy(grown, out->small, out->length);
    out->large = grown;
    out->capacity = capacity;
  }
  memcpy(content_of(out) + out->length, data, length);
  out->length += length;
}

// Always the 32-bit form: one code path, and never larger than the kernel's own count for an argument.
static void put_head(struct writer *out, uint8_t tag, uint32_t n) {
  uint32_t big_endian = htonl(n);
  uint8_t head[sizeof tag + sizeof big_endian] = {tag};
  memcpy(head + sizeof tag, &big_endian, sizeof big_endian);
  append(out, head, sizeof head);
}

struct writer begin_frame(const char *kind, size_t more) {
  struct writer out = {.capacity = SMALL_FRAME};
  const uint8_t header[HEADER_SIZE] = {0};
  append(&out, header, sizeof header); // send_frame fills in the length
  put_head(&out, TAG_MAP32, more + 1);
  put_text(&out, "kind");
  put_text(&out, kind);
  return out;
}

void put_array(struct writer *out, size_t count) {
  put_head(out, TAG_ARRAY32, count);
}

void put_text(struct writer *out, const char *text) {
  put_head(out, TAG_STR32, strlen(text));
  append(out, text, strlen(text));
}

void put_bytes(struct writer *out, const void *data, size_t length) {
  put_head(out, TAG_BIN32, length);
  append(out, data, length);
}

void put_strings(struct writer *out, char *const *strings) {
  size_t count = 0;
  while (strings[count]) {
    count++;
  }
  put_array(out, count);
  for (size_t i = 0; i < count; i++) {
    put_bytes(out, strings[i], strlen(strings[i]));
  }
}

void put_number(struct writer *out, uint32_t number) {
  put_head(out, TAG_UINT32, number);
}

void put_bool(struct writer *out, bool value) {
  uint8_t tag = value ? TAG_TRUE : TAG_FALSE;
  append(out, &tag, sizeof tag);
}
