/* A hash map from 64-bit keys to 64-bit values, for the simulator's hot paths. It keeps its
 * entries in order of insertion, and clearing it costs nothing: both matter for read and write
 * sets, which are walked and emptied at every commit. A zeroed struct is an empty map. */
#pragma once

#include "base/common.h"

struct map_entry {
    uint64_t key;
    uint64_t value;
};

struct map_slot {
    uint32_t generation; /* the slot is in use if this is the map's */
    uint32_t index;
};

struct map {
    struct map_entry *entries;
    size_t count;
    struct map_slot *slots; /* twice as many as `entries` has room for */
    unsigned slot_bits;
    uint32_t generation;
};

/* Returns the key's value, or NULL. The pointer is good until the next insertion. */
uint64_t *map_find(const struct map *map, uint64_t key);

/* Returns the key's value, which is 0 if the key is new. */
uint64_t *map_insert(struct map *map, uint64_t key);

void map_clear(struct map *map);
void map_destroy(struct map *map);
