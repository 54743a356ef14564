#include "side_lock.h"

#include "mapping.h"

#include <sched.h>

enum {
    BUCKET_BITS = 20,
    OBJECT_BITS = 5, /* no object is smaller */
    LOCKS_PER_CHUNK = 4096,
};

static _Alignas(LINE_SIZE) struct side_lock *_Atomic buckets[1 << BUCKET_BITS];

static struct {
    _Alignas(LINE_SIZE) _Atomic uint64_t busy; /* while a thread adds a lock */
    struct side_lock *next, *end;
} spare;

/* Neighbours get neighbouring buckets, so a program touches few of the table's pages. */
static struct side_lock *_Atomic *bucket_of(const void *object)
{
    uintptr_t number = (uintptr_t)object >> OBJECT_BITS;
    return &buckets[(number + (number >> BUCKET_BITS) * 0x9e3779b1) % (1 << BUCKET_BITS)];
}

struct side_lock *side_lock_find(const void *object)
{
    struct side_lock *lock = *bucket_of(object);
    while (lock && lock->object != object)
        lock = lock->next;
    return lock;
}

static struct side_lock *add(const void *object)
{
    if (spare.next == spare.end) {
        spare.next = map_zeroed(LOCKS_PER_CHUNK * sizeof *spare.next);
        spare.end = spare.next + LOCKS_PER_CHUNK;
    }
    struct side_lock *lock = spare.next++;
    lock->object = object;
    lock->next = *bucket_of(object);
    *bucket_of(object) = lock;
    return lock;
}

struct side_lock *side_lock_create(const void *object)
{
    while (!htmrt_word_try(&spare.busy))
        sched_yield();
    struct side_lock *lock = side_lock_find(object) ?: add(object);
    atomic_store_explicit(&spare.busy, 0, memory_order_release);
    return lock;
}
