/* Really holding a side lock, and waiting for one.
 *
 * A lock has parts. The gate keeps out other threads that do not speculate: it admits one writer or
 * any number of readers. The word and the count of readers keep out transactions, which read them.
 * A concurrent irrevocable section has the gate alone until the hardware writes the word, and a
 * section that has committed on overflow has the word alone. */
#pragma once

#include "futex.h"
#include "side_lock.h"

enum part {
    PART_GATE = 1,
    PART_WORD = 2,
    PART_SHARE = 4, /* a reader's place in the gate and in the count */
};

enum use {
    USE_MUTEX,
    USE_WRITER,
    USE_READER,
};

static inline unsigned parts_for(enum use use)
{
    return use == USE_READER ? PART_SHARE : PART_GATE | PART_WORD;
}

/* Whether a transaction must keep out. Asked by a transaction, this is its subscription. */
static inline bool excludes_transaction(const struct side_lock *lock, enum use use)
{
    return htmrt_lock_is_held(&lock->fallback) || (use == USE_WRITER && lock->readers);
}

bool exclusion_is_held(const struct side_lock *lock, enum use use);

/* These return 0, ETIMEDOUT or EINVAL. The first also returns EBUSY, or aborts a transaction that
 * would have to wait. */
int exclusion_take(struct side_lock *lock, unsigned parts, const struct patience *patience);
int exclusion_await_transactions(struct side_lock *lock, enum use use,
                                 const struct patience *patience);

/* Spins for about as long as it takes to sleep and wake. Returns whether a transaction may run. */
bool exclusion_spin_for_transactions(struct side_lock *lock, enum use use);

void exclusion_release(struct side_lock *lock, unsigned parts);

/* Tells htmsim where the lock is. It has no effect in a transaction. */
void exclusion_declare(struct side_lock *lock);
