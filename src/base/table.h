/* Records that are found by their first bytes, kept in order of insertion. A record never moves, so
 * its address can stand for its key. A key must have no padding. */
#pragma once

#include "base/map.h"

struct table {
    size_t key_size; /* a multiple of 8 */
    size_t record_size;
    struct map records; /* from a hash of the key */
};

/* An empty table of `type`, whose first member is called `key`. */
#define TABLE_OF(type)                                                                             \
    ((struct table){.key_size = sizeof(__typeof__(((type *)NULL)->key)),                           \
                    .record_size = sizeof(type)})

/* Returns the key's record. A new one is zero after its key. */
void *table_insert(struct table *table, const void *key);

/* Returns the key's record, or NULL. */
void *table_find(const struct table *table, const void *key);

static inline size_t table_count(const struct table *table)
{
    return table->records.count;
}

static inline void *table_record(const struct table *table, size_t index)
{
    return (void *)table->records.entries[index].value;
}

/* Leaves it empty, and fit for use. */
void table_destroy(struct table *table);
