/* What the parts of the private cache share. Private to it. */
#pragma once

#include "memory/l1_protocol.h"

/* ---- l1.c ---- */

void l1_free_way(struct l1_cache *cache, struct l1_line *line);
struct l1_line *l1_find_eviction(const struct l1_cache *cache, line_t address);

/* The lower this is, the sooner the line is replaced. UINT64_MAX is not now. */
static inline uint64_t l1_worth(const struct l1_cache *cache, const struct l1_array *array,
                                const struct l1_line *line)
{
    const uint64_t tier = UINT64_C(1) << 61;
    if (!l1_is_stable(line) || (line->address == cache->held && array->ways > 1))
        return UINT64_MAX;
    /* Otherwise two contexts could forever evict each other's lines before using them. */
    if (cache->shared && !line->lease && line->last_use >= cache->fabric->events->now)
        return UINT64_MAX;
    return (line->lease ? *line->lease : line->last_use) + 2 * tier * line->spared +
           tier * (line->speculative && cache->keep_speculative_lines);
}

/* ---- l1_inner.c ---- */

void l1_inner_make_room(struct l1_cache *cache, line_t address);
bool l1_inner_has_room(const struct l1_cache *cache, line_t address);
void l1_inner_admit(struct l1_cache *cache, struct l1_line *line);
void l1_inner_expel(struct l1_cache *cache, struct l1_line *line);

/* ---- l1_receive.c ---- */

void l1_connect(struct l1_cache *cache);
