/* The measured region: decides when the machine is timed, and when that is counted.
 *
 * A program that is known to mark its region starts outside it. Any other is measured from its
 * start, until it turns out to have marks after all; what was counted before is then dropped. */
#pragma once

#include "core/multicore.h"
#include "observe/accounting.h"

struct region {
    struct region_listener listener;
    struct multicore *multicore;
    struct accounting accounting;
    bool follows_marks;
    uint64_t intervals; /* that have begun */
    bool in_interval;
};

void region_init(struct region *region, struct multicore *multicore);
void region_destroy(struct region *region);

/* Comes before the first program runs, and after each `execve`. */
void region_program_loaded(struct region *region, bool marks_region);

/* Closes the accounts, once the machine has halted. */
struct statistics region_finish(struct region *region);
