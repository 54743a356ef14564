/* Memory for workloads. No two allocations share a cache line, none is given back to the system,
 * and running out ends the program. */
#pragma once

#include <stddef.h>

#define LINE_SIZE 64

/* On a member: it starts a cache line, and its struct fills a whole number of lines. */
#define LINE_ALIGNED _Alignas(LINE_SIZE)

/* Zeroed, and already touched, so that using it causes no page fault. */
void *allocate(size_t count, size_t size);

/* One thread's supply of equal-sized items. Its pages are untouched until an item is first used. */
struct pool {
    LINE_ALIGNED char *fresh;
    char *end;
    void *recycled;
    size_t item_size;
};

/* An array of `count` pools. No more than `capacity` items may be taken from each. */
struct pool *pools_create(size_t count, size_t capacity, size_t item_size);

/* Makes this the pool that the `prefault` design touches before each of this thread's sections. */
void pool_adopt(struct pool *pool);

/* The item's contents are undefined. */
void *pool_take(struct pool *pool);

/* Accepts an item from any pool of the same array. */
void pool_recycle(struct pool *pool, void *item);
