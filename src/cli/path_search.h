/* Finds a program as a shell does: a name with a slash is a path, and any other is looked for in
 * the caller's PATH. A failure has the shell's status too, 127 or 126. */
#pragma once

#include "base/error.h"

/* Returns the path of an executable file, which the caller frees, or NULL. */
char *path_search(const char *name, struct error *error);
