/* Turns the machine's reports into statistics. It follows every context all the time, and counts
 * only between `accounting_start` and `accounting_stop`. */
#pragma once

#include "config/config.h"
#include "observe/overlap.h"
#include "observe/statistics.h"

/* The machine's running totals, at an edge of the measured region. */
struct totals {
    cycle_t cycle;
    uint64_t instructions;
    struct counters counters;
};

struct account;

struct accounting {
    struct observer observer;
    struct statistics statistics;
    bool counting;
    struct totals at_start;
    struct account *accounts;
    unsigned context_count;
    const cycle_t *now; /* the global clock */
    const struct config *config;
    struct overlap overlap;
    /* The time during which a holder of a fallback lock has been in a page fault. */
    struct {
        cycle_t before; /* the total up to `start` */
        cycle_t start, end;
    } holder_faults;
};

void accounting_init(struct accounting *accounting, const struct config *config,
                     const cycle_t *now);
void accounting_destroy(struct accounting *accounting);

/* No transaction may be running at either call. */
void accounting_start(struct accounting *accounting, const struct totals *totals);
void accounting_stop(struct accounting *accounting, const struct totals *totals);
