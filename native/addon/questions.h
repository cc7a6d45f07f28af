// Calls that can block for as long as a name server or a caller likes.
#pragma once
#include <stddef.h>
#include <stdint.h>

// In the order of `Question` in native/addon.ts.
enum question_kind {
  READ_FILE,
  READ_LINK,
  USER_BY_ID,
  USER_BY_NAME,
  GROUP_BY_ID,
  GROUP_BY_NAME,
  GROUPS_OF,
  CLOSE,
  IN_NETGROUP,
  STAT,
  SHADOW_BY_NAME,
  READ_PROCESS_LINK
};

struct question {
  enum question_kind kind;
  int64_t number;
  char *text;
  // The answer: fields with a NUL after each but the last. With no answer and no error, there is no such name.
  char *answer;
  size_t length;
  int error;
};

void answer(struct question *question);
