// EDIT: the caller's own editor works on copies, with no connection to the daemon open meanwhile.
#pragma once
#include "wire/wire.h"

// edit.c. It exits when all is done. It returns only in a child for each changed file, with a new connection on
// which the request to save has been sent; the child's exit status tells whether the file was saved.
int edit_files(int daemon, struct cursor message);

// editor.c. False, with the cause said, unless the editor ended well.
bool run_editor(char *const *paths, size_t count);
