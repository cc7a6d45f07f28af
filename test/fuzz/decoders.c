// Feeds frames from standard input to the C decoders, each in a block of exactly its size. Prints how many were plans.
#include "launcher/launcher.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

static void free_strings(char **strings) {
  for (char **one = strings; one && *one; one++) free(*one);
  free(strings);
}

int main(void) {
  unsigned plans = 0;
  for (uint32_t length; fread(&length, 4, 1, stdin) == 1;) {
    length = ntohl(length);
    struct frame frame = {.data = malloc(length), .passed_count = 2};
    if (!frame.data || fread(frame.data, 1, length, stdin) != length) abort();
    frame.map = (struct cursor){frame.data, frame.data + length, &frame.malformed};
    struct plan plan;
    if (is_kind(frame.map, "run") && read_plan(&frame, &plan)) {
      if (plan.target.uid == (uid_t)-1 || plan.target.gid == (gid_t)-1 || !plan.tag) abort();
      plans++;
      free_strings(plan.argv);
      free_strings(plan.environment);
    }
    free(frame.data);
  }
  printf("%u\n", plans);
  return 0;
}
