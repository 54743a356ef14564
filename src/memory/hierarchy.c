#include "memory/hierarchy.h"

#include "base/alloc.h"

#include <stdlib.h>

void hierarchy_init(struct hierarchy *hierarchy, const struct config *config,
                    struct event_queue *events, struct counters *counters)
{
    unsigned cache_count = 2 * (unsigned)config->machine.cores;
    *hierarchy = (struct hierarchy){
        .caches = xcalloc(cache_count, sizeof *hierarchy->caches),
        .cache_count = cache_count,
    };
    physical_init(&hierarchy->physical, config->memory.size);
    fabric_init(&hierarchy->fabric, config, events, counters);
    directory_init(&hierarchy->directory, config, &hierarchy->fabric);
    for (unsigned number = 0; number < cache_count; number++) {
        struct l1_cache *cache = &hierarchy->caches[number];
        bool for_data = number == data_cache_of(tile_of(number));
        l1_init(cache, number, for_data ? &config->l1d : &config->l1i, &hierarchy->fabric,
                &hierarchy->l1_coverage);
        cache->keep_speculative_lines = config->htm.keep_written_lines;
    }
}

void hierarchy_destroy(struct hierarchy *hierarchy)
{
    for (unsigned number = 0; number < hierarchy->cache_count; number++)
        l1_destroy(&hierarchy->caches[number]);
    free(hierarchy->caches);
    directory_destroy(&hierarchy->directory);
    fabric_destroy(&hierarchy->fabric);
    physical_destroy(&hierarchy->physical);
}
