/* The lines that one transaction has touched, exactly, and a copy of each that it has written. A
 * zeroed struct is an empty footprint. */
#pragma once

#include "base/map.h"

/* A line's entry is a set of these, plus the address of its copy if it has one. */
enum {
    FOOTPRINT_WRITTEN = 1 << 0,
    FOOTPRINT_OVERFLOWED = 1 << 1, /* it has a place in the overflow set */
};

struct footprint {
    struct map lines;
    uint8_t **chunks; /* of copies, which never move */
    size_t chunk_count, chunk_capacity;
    size_t copies; /* the number in use */
};

static inline uint8_t *footprint_copy(uint64_t entry)
{
    return (uint8_t *)align_down(entry, LINE_BYTES);
}

/* Gives a copy of `bytes` to an entry that has none. */
void footprint_add_copy(struct footprint *footprint, uint64_t *entry, const uint8_t *bytes);

static inline bool footprint_has(const struct footprint *footprint, line_t line)
{
    return map_find(&footprint->lines, line) != NULL;
}

static inline bool footprint_has_written(const struct footprint *footprint, line_t line)
{
    const uint64_t *entry = map_find(&footprint->lines, line);
    return entry && *entry & FOOTPRINT_WRITTEN;
}

void footprint_clear(struct footprint *footprint);
void footprint_destroy(struct footprint *footprint);
