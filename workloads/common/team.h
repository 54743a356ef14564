/* Runs a workload's threads, and marks the measured region around their work.
 *
 * Threads are created before the region and joined after it. The caller is worker 0. */
#pragma once

#include "common/memory.h"
#include "common/options.h"

struct worker {
    uint64_t index;
    struct team *team;
};

/* The items from `begin` up to, and not including, `end`. */
struct share {
    uint64_t begin, end;
};

/* A sum that each worker adds to as it finishes. It has a line to itself, so that doing so aborts
 * no transaction. */
struct total {
    LINE_ALIGNED _Atomic uint64_t sum;
};

typedef void work_function(const struct worker *worker, void *shared);

/* Calls `work` once on each thread, and returns when all are done. */
void team_run(const struct options *options, work_function *work, void *shared);

/* This worker's part of `items`, which are divided as evenly as can be. */
struct share worker_share(const struct worker *worker, uint64_t items);

/* No worker's part of `items` is larger than this. */
uint64_t largest_share(const struct options *options, uint64_t items);

/* Returns once every worker has called it. */
void worker_barrier(const struct worker *worker);
