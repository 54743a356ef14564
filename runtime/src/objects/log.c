#include "objects/log.h"

#include "objects/garbage.h"

#include <string.h>

enum {
    FIRST_LOG_ENTRIES = 128
};

static bool refill(struct object_thread *self, unsigned class, unsigned earlier)
{
    size_t mapped = htmrt_blocks_refill(&self->blocks, class, earlier);
    add_to_count(self, HTM_OBJECTS_MAPPED_BYTES, mapped);
    return mapped > 0;
}

static void grow_log(struct object_thread *self)
{
    size_t used = self->log_next - self->log, capacity = self->log_end - self->log;
    size_t new_capacity = capacity ? 2 * capacity : FIRST_LOG_ENTRIES;
    unsigned class = block_class(new_capacity * sizeof(struct entry));
    void *log;
    while (!blocks_take(&self->blocks, class, &log))
        refill(self, class, 0);
    if (capacity) {
        memcpy(log, self->log, used * sizeof(struct entry));
        htmrt_blocks_free(&self->blocks, self->log, capacity * sizeof(struct entry));
    }
    self->log = log;
    self->log_next = self->log + used;
    self->log_end = self->log + new_capacity;
}

bool htmrt_provide(struct object_thread *self, enum ending need, unsigned earlier)
{
    bool mapped = false;
    if (in_hardware(self))
        htmrt_end_attempt(self, need);
    /* This may take a lock or make a system call, so it must be safe from the exception. */
    if (self->mode == MODE_VISIBLE)
        htm_xa();
    if (need == ENDED_LOG_FULL)
        grow_log(self);
    else
        mapped = refill(self, need - ENDED_NO_BLOCK, earlier);
    if (self->mode == MODE_VISIBLE)
        htmrt_watch_state(self);
    return mapped;
}

static void free_if_taken(struct object_thread *self, void *block, size_t size)
{
    if (block && !blocks_still_has(&self->blocks, size, block))
        htmrt_blocks_free(&self->blocks, block, size);
}

/* Every locator on the way has been the object's since the attempt began, so none is freed yet. */
static bool was_swapped_in(const struct locator *own)
{
    const struct locator *locator = own->object->locator;
    while (locator != own && locator != own->previous)
        locator = locator->previous;
    return locator == own;
}

static void settle_swap(struct object_thread *self, const struct entry *entry)
{
    if (entry->progress == PROGRESS_DONE ||
        (entry->progress == PROGRESS_SWAPPING && was_swapped_in(entry->locator))) {
        htmrt_garbage_note_swap(self, entry->locator);
    } else {
        free_if_taken(self, entry->version, entry->size);
        free_if_taken(self, entry->locator, locator_bytes(entry->readers));
    }
}

static void settle(struct object_thread *self, const struct entry *entry, bool committed)
{
    if (entry->kind == ENTRY_SWAP)
        settle_swap(self, entry);
    else if (entry->kind == ENTRY_SAVED)
        htmrt_blocks_free(&self->blocks, entry->version, entry->size);
    else if (entry->kind == ENTRY_CREATED && entry->progress != PROGRESS_DONE)
        free_if_taken(self, entry->object, object_bytes(entry->size));
    else if (entry->kind == (committed ? ENTRY_DESTROYED : ENTRY_CREATED))
        htmrt_garbage_add_object(self, entry->object);
}

/* The last block comes first, because a free would hide whether it had been taken. */
void htmrt_log_settle(struct object_thread *self, bool committed)
{
    if (setting(HTM_OBJECTS_RECLAIM))
        while (self->log_next != self->log)
            settle(self, --self->log_next, committed);
    self->log_next = self->log;
}
