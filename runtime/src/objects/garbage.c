#include "objects/garbage.h"

#include "objects/gate.h"
#include "spin.h"

enum {
    COLLECTION_BYTES = 16 << 10,
    MAX_RECENT_BYTES = 1 << 20,
};

void htmrt_garbage_note_swap(struct object_thread *self, const struct locator *locator)
{
    if (locator->writer)
        locator->writer->references++;
    for (unsigned i = 0; i < locator->reader_count; i++)
        locator->readers[i]->references++;

    struct locator *previous = locator->previous;
    if (previous == first_locator(locator->object))
        return;
    previous->next_retired = self->recent.locators;
    self->recent.locators = previous;
    self->recent.bytes += locator_bytes(previous->reader_capacity) + sizeof(struct state) +
                          (previous->writer ? previous->size : 0);
}

void htmrt_garbage_add_object(struct object_thread *self, struct htm_object *object)
{
    object->next_retired = self->recent.objects;
    self->recent.objects = object;
    self->recent.bytes += object_bytes(first_locator(object)->size);
}

void htmrt_release_state(struct object_thread *self, struct state *state)
{
    if (--state->references == 0)
        htmrt_blocks_free(&self->blocks, state, sizeof *state);
}

static void free_version(struct object_thread *self, const struct locator *locator, void *version)
{
    if (version != first_version(locator->object))
        htmrt_blocks_free(&self->blocks, version, locator->size);
}

static void free_locator(struct object_thread *self, struct locator *locator)
{
    if (locator->writer) {
        bool committed = locator->writer->status == STATUS_COMMITTED;
        free_version(self, locator, committed ? locator->old : locator->new);
        htmrt_release_state(self, locator->writer);
    }
    for (unsigned i = 0; i < locator->reader_count; i++)
        htmrt_release_state(self, locator->readers[i]);
    htmrt_blocks_free(&self->blocks, locator, locator_bytes(locator->reader_capacity));
}

static void free_object(struct object_thread *self, struct htm_object *object)
{
    struct locator *locator = object->locator;
    size_t size = locator->size;
    HTM_MARK(HTM_MARK_OBJECT_FREED, object);
    free_version(self, locator, committed_version(locator));
    if (locator != first_locator(object))
        free_locator(self, locator);
    htmrt_blocks_free(&self->blocks, object, object_bytes(size));
}

static void free_all(struct object_thread *self, struct garbage garbage)
{
    for (struct locator *next, *locator = garbage.locators; locator; locator = next) {
        next = locator->next_retired;
        free_locator(self, locator);
    }
    for (struct htm_object *next, *object = garbage.objects; object; object = next) {
        next = object->next_retired;
        free_object(self, object);
    }
}

/* Whether no attempt can be using the older garbage. With `wait`, it sees to that. */
static bool older_is_unused(const struct object_thread *self, bool wait)
{
    FOR_EACH_THREAD (other) {
        for (uint64_t epoch; (epoch = other->entered) && epoch <= self->older_epoch;) {
            if (!wait)
                return false;
            htmrt_spin_while(&other->entered, epoch);
        }
    }
    return true;
}

void htmrt_garbage_collect(struct object_thread *self)
{
    if (older_is_unused(self, self->recent.bytes > MAX_RECENT_BYTES)) {
        gate_enter(self); /* so that an exclusive attempt has the allocator to itself */
        free_all(self, self->older);
        gate_leave(self);
        self->older = self->recent;
        self->older_epoch = htmrt_gate.epoch++;
        self->recent = (struct garbage){0};
    }
    self->collect_at = self->recent.bytes + COLLECTION_BYTES;
}
