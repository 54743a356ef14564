/* Creating and destroying objects, inside a transaction or outside. */
#include "objects/garbage.h"
#include "objects/log.h"

#include <string.h>

/* Versions are copied and checked in whole words. */
static uint32_t whole_words(size_t size)
{
    return size ? (size + sizeof(uint64_t) - 1) & -sizeof(uint64_t) : sizeof(uint64_t);
}

static struct htm_object *build(struct object_thread *self, size_t size, const void *contents,
                                void **slot)
{
    uint32_t padded = whole_words(size);
    struct htm_object *object = allocate(self, object_bytes(padded), slot);
    char *version = first_version(object);
    atomic_init(&object->locator, first_locator(object));
    object->last_saved = 0;
    *first_locator(object) = (struct locator){.old = version, .object = object, .size = padded};
    if (contents) {
        memset(version + padded - sizeof(uint64_t), 0, sizeof(uint64_t));
        memcpy(version, contents, size);
    } else {
        memset(version, 0, padded);
    }
    return object;
}

struct htm_object *htm_object_create(size_t size, const void *contents)
{
    struct object_thread *self = htmrt_self;
    void *block;
    if (size > HTM_OBJECT_MAX_SIZE)
        htmrt_misuse("htm_object_create was asked for more than HTM_OBJECT_MAX_SIZE, 2 GiB");
    if (in_hardware(self))
        return build(self, size, contents, &block);
    if (in_transaction(self)) {
        struct entry *entry =
            log_add(self, (struct entry){.size = whole_words(size), .kind = ENTRY_CREATED});
        build(self, size, contents, &entry->object);
        log_progress(entry, PROGRESS_DONE);
        return entry->object;
    }
    self = htmrt_enrol();
    gate_enter(self);
    build(self, size, contents, &block);
    gate_leave(self);
    return block;
}

void htm_object_destroy(struct htm_object *object)
{
    struct object_thread *self = htmrt_self;
    if (!object || !setting(HTM_OBJECTS_RECLAIM))
        return;
    if (in_transaction(self)) {
        log_add(self, (struct entry){object, .kind = ENTRY_DESTROYED});
    } else {
        self = htmrt_enrol();
        htmrt_garbage_add_object(self, object);
        collect_if_due(self);
    }
}

const void *htm_object_peek(const struct htm_object *object)
{
    if (in_transaction(htmrt_self))
        htmrt_misuse("htm_object_peek was called inside a transaction; open the object instead");
    return committed_version(object->locator);
}
