/* The project's targets for speed and memory, and whether a measurement meets them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct target {
    const char *name;
    double measured;
    double limit;
    enum {
        AT_MOST,
        AT_LEAST
    } bound;
};

/* Prints them as a Markdown table, and returns whether all are met. */
bool targets_check(const struct target *targets, size_t count);
