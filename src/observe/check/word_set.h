/* The bytes that something has read and written, word by word. A zeroed struct is empty. */
#pragma once

#include "observe/check/shadow.h"

struct word_use {
    uint64_t address;
    uint64_t read, written; /* masks */
    uint64_t value_read;    /* the first time */
    uint64_t value_written; /* the last time */
    struct accessor reader, writer;
    bool torn;    /* a later read saw another value */
    bool foreign; /* it was used under another lock; see sections.c */
};

struct word_set {
    struct map index;
    struct word_use *uses;
    size_t capacity;
};

#define FOR_EACH_USE(name, set)                                                                    \
    for (struct word_use *name = (set)->uses; /* NOLINT(bugprone-macro-parentheses) */             \
         (name) && (name) < (set)->uses + (set)->index.count; (name)++)

/* The pointer is good until the next addition. */
struct word_use *word_set_add(struct word_set *set, uint64_t address);

/* Adds the masks and origins of `use` to those that the set has for its word. */
struct word_use *word_set_merge(struct word_set *set, const struct word_use *use);

/* The set's use of the word, if it cannot swap places with `use`, or else NULL. */
const struct word_use *word_set_conflict(const struct word_set *set, const struct word_use *use);

static inline struct word_use *word_set_find(const struct word_set *set, uint64_t address)
{
    const uint64_t *position = map_find(&set->index, address);
    return position ? &set->uses[*position - 1] : NULL;
}

static inline void word_set_clear(struct word_set *set)
{
    map_clear(&set->index);
}

void word_set_destroy(struct word_set *set);
