/* Table 4 of the hybrid TM paper: the instructions and cycles of each step of an addition.
 *
 * Natively there is no count of instructions, and cycles are those of the time-stamp counter. */
#pragma once

#include "common/sync.h"

enum step {
    STEP_NOTHING, /* what the measuring itself takes */
    STEP_BEGIN,
    STEP_OPEN,
    STEP_COMMIT,
    STEPS,
};

struct reading {
    uint64_t instructions, cycles;
};

struct costs {
    uint64_t additions;
    struct reading totals[STEPS];
};

void costs_add_and_measure(struct costs *costs, enum sync sync, struct cell *cell,
                           struct ticket_lock *lock);

/* Prints the means to standard error. */
void costs_print(const struct costs *costs);
