/* Notes where each of the guest's blocks was allocated, by watching calls to `malloc` and its kin.
 * It finds them by their symbols, so it misses those of a program that is both static and stripped.
 */
#pragma once

#include "sim/inspection/blocks.h"
#include "sim/inspection/stack.h"

struct allocation_call;

struct allocations {
    struct call_watcher watcher;
    struct observer observer;
    struct multicore *multicore;
    struct names *names;
    struct map allocators; /* by address */
    uint64_t generation;   /* of the names that they were found in */
    struct table sites, threads;
    struct allocation_call *running[MAX_CORES]; /* of the thread on each context */
    struct blocks blocks;
};

/* Call it before any code has run. */
void allocations_watch(struct allocations *allocations, struct multicore *multicore,
                       struct names *names);

/* Harmless on a zeroed struct. */
void allocations_destroy(struct allocations *allocations);
