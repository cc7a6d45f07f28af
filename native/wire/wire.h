// The wire format: a frame is a 4-byte big-endian length, then one plain MessagePack map.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WIRE_VERSION 1
#define MAX_PASSED 4
#define FOREVER (-1)

struct bytes {
  const char *data;
  size_t length;
};

// A frame this small needs no heap, whose first use is a good part of a client's short life. The sanitizer sees more
// with the heap.
#ifdef __SANITIZE_ADDRESS__
#define SMALL_FRAME 8
#else
#define SMALL_FRAME 2048
#endif

// Writing. Running out of memory is remembered, and reported by send_frame.
struct writer {
  uint8_t small[SMALL_FRAME];
  uint8_t *large;
  size_t length;
  size_t capacity;
  bool failed;
};

static inline uint8_t *content_of(struct writer *out) {
  return out->large ? out->large : out->small;
}

// Starts a frame: a map with `kind` and `more` further fields.
struct writer begin_frame(const char *kind, size_t more);
void put_array(struct writer *out, size_t count);
void put_text(struct writer *out, const char *text);
void put_bytes(struct writer *out, const void *data, size_t length);
void put_strings(struct writer *out, char *const *strings);
void put_number(struct writer *out, uint32_t number);
void put_bool(struct writer *out, bool value);

// Reading. A cursor stands at one value. Anything missing or of the wrong type reads as empty and sets *malformed,
// so a reader takes all its fields and checks once before it uses any.
struct cursor {
  const uint8_t *at;
  const uint8_t *end;
  bool *malformed;
};

struct cursor field(struct cursor map, const char *name);
bool take_nil(struct cursor *in);
bool take_bool(struct cursor *in);
uint64_t take_number(struct cursor *in, uint64_t highest);
size_t take_array(struct cursor *in);
struct bytes take_bytes(struct cursor *in);
// These copy, and refuse a NUL inside. The list ends with NULL.
char *take_string(struct cursor *in);
char **take_strings(struct cursor *in);

// For a field that an older peer does not send.
bool has_field(struct cursor map, const char *name);
// False if it is missing.
bool flag_field(struct cursor map, const char *name);
bool bool_field(struct cursor map, const char *name);
uint64_t number_field(struct cursor map, const char *name, uint64_t highest);
struct bytes bytes_field(struct cursor map, const char *name);
char *string_field(struct cursor map, const char *name);
// NULL for nil.
char *optional_string_field(struct cursor map, const char *name);
char **strings_field(struct cursor map, const char *name);
bool is_kind(struct cursor map, const char *kind);

// Sending and receiving, with descriptors.
struct frame {
  uint8_t small[SMALL_FRAME / 8];
  uint8_t *data;
  struct cursor map;
  bool malformed;
  int passed[MAX_PASSED];
  size_t passed_count;
};

// Frees the writer's memory.
bool send_frame(int socket, struct writer *out, const int *passed, size_t passed_count, int timeout_ms);
// False at the end of the stream, on a time-out, or for a frame over `largest` bytes.
bool receive_frame(int socket, struct frame *frame, size_t largest, int timeout_ms);
// Frees the memory and closes the descriptors that are still listed.
void discard_frame(struct frame *frame);

int64_t now_ms(void);
