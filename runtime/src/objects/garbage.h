/* Reclaiming memory, by epochs.
 *
 * What has been unlinked is freed once every software attempt that was running then has ended.
 * Hardware attempts need no such care, because the unlinking has aborted them. A locator takes with
 * it the version that it has made obsolete, and a state goes with the last locator that names it.
 */
#pragma once

#include "objects/thread.h"

/* Counts the references of a locator that has been swapped in, and retires the one before it. That
 * one keeps those states alive until the caller has left the gate. */
void htmrt_garbage_note_swap(struct object_thread *self, const struct locator *locator);

void htmrt_garbage_add_object(struct object_thread *self, struct htm_object *object);
void htmrt_release_state(struct object_thread *self, struct state *state);

/* For a thread that is outside the gate. It waits if another's attempt is holding up too much. */
void htmrt_garbage_collect(struct object_thread *self);

static inline void collect_if_due(struct object_thread *self)
{
    if (self->recent.bytes > self->collect_at)
        htmrt_garbage_collect(self);
}
