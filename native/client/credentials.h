// Answers the daemon's questions: a password or a code from the person, or a ticket from Kerberos.
#pragma once
#include "wire/wire.h"

// Gives the terminal back and says so, since another call may be waiting to prompt on it.
void end_prompts(int daemon, struct cursor message);
