/* Reads a small text file, however an editor saved it: with or without a byte-order mark, in UTF-8,
 * UTF-16 or UTF-32, and with any line ends. Binary and oversized files are refused. */
#pragma once

#include "base/error.h"

/* Returns UTF-8 with "\n" for line ends and a plain space for each no-break space, or NULL. Bytes
 * of a legacy code page pass through unchanged. The caller frees the text. */
char *text_file_read(const char *path, struct error *error);
