#include "base/table.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>

static uint64_t hash_of(const uint8_t *key, size_t size)
{
    uint64_t hash = 0;
    for (size_t offset = 0; offset < size; offset += sizeof hash) {
        uint64_t word;
        memcpy(&word, key + offset, sizeof word);
        hash = (hash ^ hash >> 29 ^ word) * UINT64_C(0xbf58476d1ce4e5b9);
    }
    return hash;
}

void *table_insert(struct table *table, const void *key)
{
    for (uint64_t hash = hash_of(key, table->key_size);; hash++) {
        uint64_t *record = map_insert(&table->records, hash);
        if (!*record)
            *record = (uintptr_t)memcpy(xcalloc(1, table->record_size), key, table->key_size);
        if (memcmp((void *)*record, key, table->key_size) == 0)
            return (void *)*record;
    }
}

void *table_find(const struct table *table, const void *key)
{
    for (uint64_t hash = hash_of(key, table->key_size);; hash++) {
        const uint64_t *record = map_find(&table->records, hash);
        if (!record || memcmp((void *)*record, key, table->key_size) == 0)
            return record ? (void *)*record : NULL;
    }
}

void table_destroy(struct table *table)
{
    for (size_t i = 0; i < table_count(table); i++)
        free(table_record(table, i));
    map_destroy(&table->records);
}
