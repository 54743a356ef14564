/* The lines that one transaction has touched: a perfect read signature, and a private copy of each
 * line that it has written. A zeroed struct is an empty footprint. */
#pragma once

#include "base/map.h"
#include "memory/message.h"

struct footprint {
    struct map lines; /* to the line's private copy, or to 0 if it has only been read */
    uint8_t **chunks; /* of copies, which never move */
    size_t chunk_count, chunk_capacity;
    size_t written; /* the number of copies in use */
};

/* Adds the line as read. Returns its private copy, or NULL if it has none. */
static inline uint8_t *footprint_read(struct footprint *footprint, line_t line)
{
    return (uint8_t *)*map_insert(&footprint->lines, line);
}

/* Gives a private copy of `bytes` to a line that has none, and returns it. It is line-aligned. */
uint8_t *footprint_write(struct footprint *footprint, line_t line, const uint8_t *bytes);

static inline bool footprint_has(const struct footprint *footprint, line_t line)
{
    return map_find(&footprint->lines, line) != NULL;
}

/* Whether someone else's access to any of `count` lines from `first` would conflict. */
bool footprint_conflicts(const struct footprint *footprint, line_t first, uint64_t count,
                         bool write);

void footprint_clear(struct footprint *footprint);
void footprint_destroy(struct footprint *footprint);
