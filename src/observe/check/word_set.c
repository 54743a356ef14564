#include "observe/check/word_set.h"

#include "base/alloc.h"

#include <stdlib.h>

struct word_use *word_set_add(struct word_set *set, uint64_t address)
{
    uint64_t *position = map_insert(&set->index, address);
    if (!*position) {
        *position = set->index.count;
        if (*position > set->capacity)
            set->uses = array_reserve(set->uses, &set->capacity, *position, sizeof *set->uses);
        set->uses[*position - 1] = (struct word_use){.address = address};
    }
    return &set->uses[*position - 1];
}

struct word_use *word_set_merge(struct word_set *set, const struct word_use *use)
{
    struct word_use *merged = word_set_add(set, use->address);
    if (use->read)
        merged->reader = use->reader;
    if (use->written)
        merged->writer = use->writer;
    merged->read |= use->read;
    merged->written |= use->written;
    merged->value_written =
        (merged->value_written & ~use->written) | (use->value_written & use->written);
    return merged;
}

const struct word_use *word_set_conflict(const struct word_set *set, const struct word_use *use)
{
    const struct word_use *other = word_set_find(set, use->address);
    return other && (other->written & (use->read | use->written) || other->read & use->written)
               ? other
               : NULL;
}

void word_set_destroy(struct word_set *set)
{
    map_destroy(&set->index);
    free(set->uses);
}
