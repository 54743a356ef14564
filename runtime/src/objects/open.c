/* htm_open_read and htm_open_write, with all that a hardware transaction does to open an object. */
#include "objects/attempt.h"

/* The attempt has read the status, so the store is made only if that is still active. The store is
 * no part of the attempt, or the rival's look at its own status would abort that in turn. */
static void get_past(struct object_thread *self, struct state *rival)
{
    if (!is_active(rival))
        return;
    contend(self);
    htm_str(&rival->status, sizeof rival->status, STATUS_ABORTED);
}

static inline void *use_in_place(const struct htm_object *object, void *version)
{
    HTM_MARK_WITH_TWO(HTM_MARK_OBJECT_IN_PLACE, object, version);
    return version;
}

__attribute__((noinline)) static void *open_past_rivals(const struct htm_object *object, bool write)
{
    const struct locator *locator = object->locator;
    if (locator->writer)
        get_past(htmrt_self, locator->writer);
    for (unsigned i = 0; write && i < locator->reader_count; i++)
        get_past(htmrt_self, locator->readers[i]);
    return use_in_place(object, committed_version(locator));
}

/* Having read the object's pointer, the attempt is aborted by any software open that follows. */
static inline void *open_in_place(const struct htm_object *object, bool write)
{
    const struct locator *locator = object->locator;
    if (!locator->writer && !(write && locator->reader_count))
        return use_in_place(object, locator->old);
    if (locator->writer && locator->writer->status == STATUS_COMMITTED)
        return use_in_place(object, locator->new);
    return open_past_rivals(object, write);
}

const void *htm_open_read(struct htm_object *object)
{
    struct object_thread *self = htmrt_self;
    if (__builtin_expect(self->mode == MODE_DIRECT, true))
        return first_version(object);
    if (__builtin_expect(self->mode == MODE_IN_PLACE, true))
        return open_in_place(object, false);
    if (self->mode == MODE_VALIDATED)
        return htmrt_read_validated(self, object);
    if (self->mode == MODE_VISIBLE)
        return htmrt_read_visibly(self, object);
    return htmrt_open_exclusively(self, object, false);
}

void *htm_open_write(struct htm_object *object)
{
    struct object_thread *self = htmrt_self;
    if (__builtin_expect(self->mode == MODE_DIRECT, true))
        return first_version(object);
    if (__builtin_expect(self->mode == MODE_IN_PLACE, true))
        return open_in_place(object, true);
    if (self->mode == MODE_VALIDATED || self->mode == MODE_VISIBLE)
        return htmrt_write_copy(self, object);
    return htmrt_open_exclusively(self, object, true);
}
