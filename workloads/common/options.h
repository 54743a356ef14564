/* A workload's command line: the options that all workloads share, and its own sizes.
 *
 * `--help` and bad values end the program here, so the caller sees only values in range. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The option `--NAME N`. */
struct size_option {
    const char *name;
    uint64_t *value; /* holds the default on entry */
    uint64_t min, max;
    const char *meaning;
};

/* The option `--NAME WORD`. */
struct choice_option {
    const char *name;
    unsigned *value;   /* the word's position. It holds the default on entry */
    const char *words; /* as in "low|high" */
    const char *meaning;
};

struct options {
    uint64_t threads;
    uint64_t seed;
    bool empty_region;
};

/* `sizes` ends with an entry that has no name. Its first entry is the amount of work, which
 * `--scale` multiplies. */
struct options options_parse(int argc, char **argv, const char *summary,
                             const struct size_option *sizes);

/* The same, with `choices`, which also end with an entry that has no name. */
struct options options_parse_with(int argc, char **argv, const char *summary,
                                  const struct size_option *sizes,
                                  const struct choice_option *choices);
