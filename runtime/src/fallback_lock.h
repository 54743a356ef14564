/* The lock that a section takes when it cannot finish as a transaction.
 *
 * Transactions read its word, so taking it aborts them all. Each operation tells htmsim which
 * phase the thread is in. A lock that is all zeros is free. */
#pragma once

#include "parameters.h"

#include <stdatomic.h>
#include <stdint.h>

struct fallback_lock {
    _Alignas(LINE_SIZE) _Atomic uint64_t word; /* 1 while held */
};

/* Call once, before a transaction reads the lock. */
void htmrt_lock_declare(struct fallback_lock *lock);

static inline bool htmrt_lock_is_held(const struct fallback_lock *lock)
{
    return atomic_load_explicit(&lock->word, memory_order_acquire);
}

/* Returns once the lock has been seen free, without taking it. */
void htmrt_lock_wait(const struct fallback_lock *lock);

void htmrt_lock_acquire(struct fallback_lock *lock);
void htmrt_lock_release(struct fallback_lock *lock);
