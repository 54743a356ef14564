/* The whole memory system: each core's two L1 caches, the network, the L2 and physical memory. */
#pragma once

#include "memory/directory.h"
#include "memory/l1.h"
#include "memory/physical.h"

struct hierarchy {
    struct physical_memory physical;
    struct fabric fabric;
    struct directory directory;
    struct l1_cache *caches; /* numbered by data_cache_of and instruction_cache_of */
    unsigned cache_count;
    struct protocol_coverage l1_coverage;
};

/* Each cache needs a client before it is used. */
void hierarchy_init(struct hierarchy *hierarchy, const struct config *config,
                    struct event_queue *events, struct counters *counters);
void hierarchy_destroy(struct hierarchy *hierarchy);
