// The bytes of a frame, for the files that write and read them.
#pragma once
#include <stdint.h>

// The length that comes before each frame.
#define HEADER_SIZE sizeof(uint32_t)

// The first byte of a MessagePack value. A "fix" tag is the first of a range, and the distance from it is the value's
// number, length or count. After a tag with a width, that follows in so many bits, big-endian.
enum tag {
  TAG_FIXINT = 0x00,
  TAG_FIXMAP = 0x80,
  TAG_FIXARRAY = 0x90,
  TAG_FIXSTR = 0xa0,
  TAG_NIL = 0xc0,
  TAG_FALSE = 0xc2,
  TAG_TRUE = 0xc3,
  TAG_BIN8 = 0xc4,
  TAG_BIN16 = 0xc5,
  TAG_BIN32 = 0xc6,
  TAG_UINT8 = 0xcc,
  TAG_UINT16 = 0xcd,
  TAG_UINT32 = 0xce,
  TAG_UINT64 = 0xcf,
  TAG_INT64 = 0xd3,
  TAG_STR8 = 0xd9,
  TAG_STR16 = 0xda,
  TAG_STR32 = 0xdb,
  TAG_ARRAY16 = 0xdc,
  TAG_ARRAY32 = 0xdd,
  TAG_MAP16 = 0xde,
  TAG_MAP32 = 0xdf,
};
