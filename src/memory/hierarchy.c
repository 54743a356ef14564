#include "memory/hierarchy.h"

#include "base/alloc.h"

#include <stdlib.h>

static struct l1_shape data_cache_shape(const struct config *config)
{
    return (struct l1_shape){
        .first = config_l1d(config),
        .second = config->private_l2,
        .buffer = config_buffer(config),
        .buffer_keeps_originals = config_buffers_transactions(config),
        .keep_speculative_lines = config->htm.keep_written_lines,
        .shared = config->machine.contexts_per_core > 1,
    };
}

void hierarchy_init(struct hierarchy *hierarchy, const struct config *config,
                    struct event_queue *events, struct counters *counters,
                    const struct observers *observers)
{
    unsigned cache_count = 2 * (unsigned)config->machine.cores;
    *hierarchy = (struct hierarchy){
        .caches = xcalloc(cache_count, sizeof *hierarchy->caches),
        .cache_count = cache_count,
    };
    fabric_init(&hierarchy->fabric, config, events, counters, observers);
    directory_init(&hierarchy->directory, config, &hierarchy->fabric);
    struct l1_shape for_data = data_cache_shape(config);
    struct l1_shape for_code = {.first = config->l1i, .shared = for_data.shared};
    for (unsigned number = 0; number < cache_count; number++)
        l1_init(&hierarchy->caches[number], number,
                number == data_cache_of(core_of(number)) ? &for_data : &for_code,
                &hierarchy->fabric, &hierarchy->l1_coverage);
}

void hierarchy_destroy(struct hierarchy *hierarchy)
{
    for (unsigned number = 0; number < hierarchy->cache_count; number++)
        l1_destroy(&hierarchy->caches[number]);
    free(hierarchy->caches);
    directory_destroy(&hierarchy->directory);
    fabric_destroy(&hierarchy->fabric);
}
