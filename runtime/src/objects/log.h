/* The log of an attempt: what it has read, and what must be dealt with when it ends.
 *
 * Beside hardware transactions, the abort exception can strike a software attempt at any load or
 * store, in the library too. So an entry is logged before the work that it describes, and what was
 * done of the last one is worked out afterwards. A hardware attempt's log is rolled back with it.
 */
#pragma once

#include "objects/attempt.h"

enum entry_kind {
    ENTRY_READ,      /* `locator` was the object's, and `version` current */
    ENTRY_SWAP,      /* `locator` is to replace the object's. `version` is its copy, or NULL */
    ENTRY_SAVED,     /* `version` is a copy of the object from before an exclusive attempt */
    ENTRY_CREATED,   /* `object` is the block */
    ENTRY_DESTROYED, /* by the attempt, if it commits */
};

enum progress {
    PROGRESS_BUILDING, /* its blocks are private, and any of them may be missing */
    PROGRESS_SWAPPING, /* the swap may have been made */
    PROGRESS_DONE,
};

struct entry {
    void *object, *locator, *version;
    uint32_t size; /* of a version */
    uint16_t readers;
    uint8_t kind, progress;
};

/* Gets what `need` asks for, which is ENDED_LOG_FULL or ENDED_NO_BLOCK plus a class. In a hardware
 * attempt it does not return, and must be called again after the abort. The result is whether it
 * has mapped a chunk for a block; `earlier` is as for htmrt_blocks_refill. */
bool htmrt_provide(struct object_thread *self, enum ending need, unsigned earlier);

/* The entry is good until the next one is added. */
HTM_INLINE struct entry *log_add(struct object_thread *self, struct entry entry)
{
    if (self->log_next == self->log_end)
        htmrt_provide(self, ENDED_LOG_FULL, 0);
    struct entry *added = self->log_next;
    *added = entry;
    keep_order();
    self->log_next = added + 1;
    keep_order();
    return added;
}

static inline void log_progress(struct entry *entry, enum progress progress)
{
    keep_order();
    entry->progress = progress;
    keep_order();
}

HTM_INLINE void *allocate(struct object_thread *self, size_t size, void **slot)
{
    unsigned class = block_class(size);
    while (!blocks_take(&self->blocks, class, slot))
        htmrt_provide(self, ENDED_NO_BLOCK + class, 0);
    return *slot;
}

/* Frees or retires what the attempt has left, and empties the log. A software attempt must call it
 * before it leaves the gate. */
void htmrt_log_settle(struct object_thread *self, bool committed);
