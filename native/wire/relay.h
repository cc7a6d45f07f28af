// A client polls its terminal only to learn that keys wait, which an outer op must not take for a wish to read them.
// So it adds this event, which Linux never reports, to that entry, and puts its command's terminal in the next one.
#pragma once
#include <poll.h>

#define POLL_ON_BEHALF POLLMSG
