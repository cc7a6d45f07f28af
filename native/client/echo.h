// Keeps what is typed off the screen from the first prompt to the last, and gives the terminal back however we end.
#pragma once
#include <stdbool.h>

// Does nothing unless `input` is a terminal. It may be called again while typing is hidden.
void hide_typing(int input);
bool is_typing_hidden(void);
// `discard` drops the keys that nobody has read, since half a password must not be left for the shell to show.
void show_typing(bool discard);
