/* Commit on overflow. A transaction that knows its lock, and is about to lose a line for lack of
 * room, writes the lock and commits instead: see lock_write.c. Until then it can still abort. */
#include "htm/engine.h"

void overflow_name_lock(struct transaction *transaction, struct lock_write lock)
{
    if (transaction->state != TRANSACTION_SPECULATIVE || transaction->lock.address ||
        !transaction->htm->timed)
        return;
    transaction->lock = lock;
    l1_find(transaction->cache, lock.line)->spared = true;
}

/* A transaction with a plea outstanding may have read stale data. */
bool overflow_commits(const struct transaction *transaction)
{
    return transaction->lock.address && transaction->plea.line == NO_LINE && !transaction->doomed;
}
