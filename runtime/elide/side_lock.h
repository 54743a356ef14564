/* Each of the program's locks and condition variables has a side lock, found by its address.
 *
 * The program's own object is never written, and seldom read. It usually shares a line with the
 * data that it guards, so either would conflict with transactions. A side lock is never freed: it
 * serves whatever has its address next, and may be used after the object has been destroyed. */
#pragma once

#include "fallback_lock.h"

#include <stddef.h>

/* Who serves the object. The answer is kept until the object is initialised or destroyed. */
enum server {
    SERVER_UNKNOWN,
    SERVER_ELIDER,
    SERVER_LIBC,
};

struct side_lock {
    /* Its `irrevocability` is the gate of exclusion.h. */
    struct fallback_lock fallback;

    _Alignas(LINE_SIZE) _Atomic uint64_t readers; /* that really hold it */
    _Atomic uint32_t has_sleepers;                /* a futex */
    _Atomic uint32_t signals;                     /* a condition variable's futex */
    _Atomic uint32_t waiters;                     /* on a condition variable */

    /* Every look-up reads this line, so it is written only at the start of an object's life. */
    _Alignas(LINE_SIZE) const void *object;
    struct side_lock *next;
    _Atomic enum server server;
    _Atomic bool declared; /* to htmsim */
};

/* NULL if the object has none yet. */
struct side_lock *side_lock_find(const void *object);
struct side_lock *side_lock_create(const void *object);

/* NULL if the object is left to libc. */
static inline struct side_lock *side_lock_of(const void *object, bool (*needs_libc)(const void *))
{
    struct side_lock *lock = side_lock_find(object) ?: side_lock_create(object);
    if (lock->server == SERVER_UNKNOWN)
        lock->server = needs_libc(object) ? SERVER_LIBC : SERVER_ELIDER;
    return lock->server == SERVER_ELIDER ? lock : NULL;
}
