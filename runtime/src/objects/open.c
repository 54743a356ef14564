/* htm_open_read and htm_open_write, with all that a hardware transaction does to open an object. */
#include "objects/attempt.h"

/* The attempt has read the status, so the store is made only if that is still active. The store is
 * no part of the attempt, or the rival's look at its own status would abort that in turn. */
__attribute__((noinline)) static void abort_rival(struct object_thread *self, struct state *rival)
{
    contend(self);
    htm_str(&rival->status, sizeof rival->status, STATUS_ABORTED);
}

__attribute__((noinline)) static void abort_rivals(struct object_thread *self,
                                                   const struct locator *locator, bool write)
{
    if (locator->writer && is_active(locator->writer))
        abort_rival(self, locator->writer);
    for (unsigned i = 0; write && i < locator->reader_count; i++)
        if (is_active(locator->readers[i]))
            abort_rival(self, locator->readers[i]);
}

/* Having read the object's pointer, the attempt is aborted by any software open that follows. */
static inline void *open_in_place(struct object_thread *self, struct htm_object *object, bool write)
{
    const struct locator *locator = object->locator;
    if (locator->writer ? is_active(locator->writer) : write && locator->reader_count)
        abort_rivals(self, locator, write);
    void *version = committed_version(locator);
    HTM_MARK_WITH_TWO(HTM_MARK_OBJECT_IN_PLACE, object, version);
    return version;
}

const void *htm_open_read(struct htm_object *object)
{
    struct object_thread *self = htmrt_self;
    if (self->mode == MODE_DIRECT)
        return first_version(object);
    if (self->mode == MODE_IN_PLACE)
        return open_in_place(self, object, false);
    if (self->mode == MODE_VALIDATED)
        return htmrt_read_validated(self, object);
    if (self->mode == MODE_VISIBLE)
        return htmrt_read_visibly(self, object);
    if (self->mode != MODE_EXCLUSIVE)
        htmrt_misuse("htm_open_read was called outside a transaction; see htm_transact");
    return htmrt_open_exclusively(self, object, false);
}

void *htm_open_write(struct htm_object *object)
{
    struct object_thread *self = htmrt_self;
    if (self->mode == MODE_DIRECT)
        return first_version(object);
    if (self->mode == MODE_IN_PLACE)
        return open_in_place(self, object, true);
    if (self->mode == MODE_VALIDATED || self->mode == MODE_VISIBLE)
        return htmrt_write_copy(self, object);
    if (self->mode != MODE_EXCLUSIVE)
        htmrt_misuse("htm_open_write was called outside a transaction; see htm_transact");
    return htmrt_open_exclusively(self, object, true);
}
