/* Runs commands and measures what they cost the host. A command that fails ends the benchmark. */
#pragma once

/* The exit status when there is nothing to report, as opposed to a missed target. */
#define EXIT_CANNOT_MEASURE 2

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct cost {
    double seconds;   /* on the wall clock */
    double mebibytes; /* peak resident memory */
};

/* Runs `launcher` followed by `program`, which are both lists that end with NULL. Of `runs` runs,
 * returns the fastest: whatever else the machine does can only add time. */
struct cost measure(const char *const *launcher, const char *const *program, int runs);
