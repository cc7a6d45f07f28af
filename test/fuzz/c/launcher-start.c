// The one frame that root's C code takes from a caller before the command starts.
#include "engine.h"
#include "launcher/launcher.h"

#include <assert.h>

bool decode(void) {
  struct streams streams;
  if (accept_streams(&(struct plan){.client = FAKE_DESCRIPTOR, .mirrors_caller = true}, &streams)) return false;
  for (int i = 0; i < STANDARD_STREAMS; i++) {
    assert(streams.standard[i] == FAKE_DESCRIPTOR);
  }
  return true;
}
