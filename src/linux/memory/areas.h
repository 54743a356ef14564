/* A sorted set of areas: the ranges of the guest's addresses that are in use, and what is behind
 * each. This is bookkeeping only; pages and host mappings are the address space's business.
 *
 * A pointer to an area is good until the set next changes. All bounds are multiples of a page. */
#pragma once

#include "base/common.h"

#include <sys/types.h>

struct area {
    uint64_t start, end;
    int protection;   /* PROT_READ, PROT_WRITE and PROT_EXEC */
    bool shared;      /* MAP_SHARED */
    const char *name; /* a path, "[heap]", "[stack]" or NULL; equal names are equal pointers */

    /* For a mapped file. The area owns its part of the host's mapping. */
    uint8_t *host; /* NULL for anonymous memory */
    uint64_t offset;
    dev_t device;
    ino_t inode;
    bool read_only_file; /* shared, and opened without the right to write */
};

struct areas {
    struct area *items;
    size_t count, capacity;
};

/* The areas from `first` up to, but not including, `last`. */
struct area_span {
    struct area *first, *last;
};

static inline uint64_t area_length(const struct area *area)
{
    return area->end - area->start;
}

/* The area that holds the address, or NULL. */
struct area *areas_find(const struct areas *areas, uint64_t address);

/* The areas that overlap a range. */
struct area_span areas_overlapping(const struct areas *areas, uint64_t start, uint64_t end);

/* Likewise, after splitting those that cross the ends of the range. */
struct area_span areas_isolate(struct areas *areas, uint64_t start, uint64_t end);

/* Joins like anonymous areas in and next to a range. */
void areas_merge(struct areas *areas, uint64_t start, uint64_t end);

/* The new area's range must be free. */
void areas_insert(struct areas *areas, const struct area *area);
void areas_remove(struct areas *areas, struct area_span span);

bool areas_are_free(const struct areas *areas, uint64_t start, uint64_t end);

/* How many bytes from `address`, up to `length`, lie without a hole in areas that have one of the
 * bits of `protection`, or in any areas if that is 0. */
uint64_t areas_extent(const struct areas *areas, uint64_t address, uint64_t length, int protection);

/* The start of the highest free range of this length between the bounds, or 0. */
uint64_t areas_find_gap(const struct areas *areas, uint64_t length, uint64_t low, uint64_t high);
