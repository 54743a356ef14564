/* Source lines and variables, from the guest's DWARF. */
#pragma once

#include "linux/diagnosis/symbols.h"

/* The strings last as long as the `struct symbols`. */
struct source_line {
    const char *function; /* as a symbol, or NULL */
    const char *path;
    unsigned line;
};

/* The line of an instruction, and then each call that it was inlined through, innermost first.
 * Returns how many there are, which is 0 without debug information. */
size_t source_lines_at(struct symbols *symbols, uint64_t address, struct source_line *lines,
                       size_t room);

/* The way to a byte of the variable at `start`, as in "[3].hits". It is "" for a scalar, and NULL
 * without debug information. The caller frees it. */
char *source_member_at(struct symbols *symbols, uint64_t start, uint64_t offset);
