/* What threads share of an object: figure 4 of the hybrid TM paper.
 *
 * An object points to a locator, which names two versions of the contents and the last software
 * transaction to write them. That transaction's state says which version is current, so one store
 * commits or aborts all its objects. A locator is replaced, and never changed while it is in use.
 * Each part has lines of its own, because the hardware finds conflicts by line. */
#pragma once

#include "parameters.h"

#include <htmrt/marks.h>
#include <htmrt/objects.h>

enum status {
    STATUS_ACTIVE,
    STATUS_COMMITTED = HTM_OBJECTS_COMMITTED,
    STATUS_ABORTED,
};

/* Of one software attempt. */
struct state {
    _Alignas(LINE_SIZE) _Atomic uint64_t status;
    /* From locators, and from the attempt itself. Counting must not abort the status's readers. */
    _Alignas(LINE_SIZE) _Atomic uint64_t references;
};

struct locator {
    struct state *writer; /* NULL if it was opened for reading; then `old` is the only version */
    void *old, *new;
    struct htm_object *object;
    struct locator *previous; /* which it replaced. Good only for attempts that were running then */
    struct locator *next_retired;
    uint32_t size; /* of a version */
    uint16_t reader_count, reader_capacity;
    struct state *readers[];
};

/* The object's line is followed by its first locator, and then by its first version. Only software
 * transactions move the contents from there. */
struct htm_object {
    _Alignas(LINE_SIZE) struct locator *_Atomic locator;
    struct htm_object *next_retired;
    uint64_t last_saved; /* by which exclusive attempt */
};

_Static_assert(sizeof(struct locator) <= LINE_SIZE, "the first locator has one line");

static inline struct locator *first_locator(struct htm_object *object)
{
    return (struct locator *)(object + 1);
}

static inline void *first_version(struct htm_object *object)
{
    return (char *)(object + 1) + LINE_SIZE;
}

static inline size_t object_bytes(size_t size)
{
    return sizeof(struct htm_object) + LINE_SIZE + size;
}

static inline size_t locator_bytes(unsigned readers)
{
    return sizeof(struct locator) + readers * sizeof(struct state *);
}

static inline bool is_active(const struct state *state)
{
    return state->status == STATUS_ACTIVE;
}

static inline void *committed_version(const struct locator *locator)
{
    return locator->writer && locator->writer->status == STATUS_COMMITTED ? locator->new
                                                                          : locator->old;
}
