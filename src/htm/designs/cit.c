/* Concurrent irrevocability. A CIT is tracked like a transaction, but cannot abort. It makes the
 * conflicting requests of speculative transactions wait in the conflict queue, which is the cache's
 * list of deferred probes. Whatever would abort it makes it commit early: see lock_write.c. */
#include "htm/engine.h"

static void commit_early(struct transaction *transaction, enum abort_cause cause, line_t line)
{
    lock_write_start(transaction, reason_of(cause, line));
}

void cit_begin(struct transaction *transaction, struct lock_write lock)
{
    transaction->state = TRANSACTION_IRREVOCABLE;
    transaction->depth = 1;
    transaction->in_place = transaction->power = false;
    transaction->lock = lock;

    section_enter(transaction, (struct section_report){lock.address, true},
                  engine_now(transaction));
    if (!transaction->htm->timed) /* nothing would find its conflicts */
        transaction_force(transaction, ABORT_CONFLICT);
}

enum verdict cit_contest(struct transaction *holder, const struct conflict *conflict,
                         uint16_t *reply)
{
    const struct config *config = holder->htm->config;
    if (!(conflict->other.flags & CLAIM_SPECULATIVE))
        return lose(holder, conflict);
    if (conflict->local || holder->taking_lock)
        return VERDICT_WAIT;

    /* The directory blocks a line while its probe waits, so the CIT must have no more need of it.
     */
    const struct l1_line *way = l1_find(holder->cache, conflict->line);
    if (!way || !l1_permits(way, false)) {
        commit_early(holder, EARLY_UNCACHED_CONFLICT, conflict->line);
    } else if (!l1_is_stable(way)) {
        commit_early(holder, EARLY_QUEUED_UPGRADE, conflict->line);
    } else if (holder->cache->deferred_count < config->cit.queue_entries) {
        engine_count(holder, COUNTER_QUEUED_REQUESTS);
    } else if (config->cit.queue_full == QUEUE_FULL_COMMIT) {
        commit_early(holder, EARLY_QUEUE_FULL, conflict->line);
    } else {
        *reply = CLAIM_DEMAND;
        return VERDICT_YIELD;
    }
    return VERDICT_WAIT;
}

bool cit_may_miss(struct transaction *transaction, line_t line)
{
    const struct l1_line *way = l1_find(transaction->cache, line);
    if (way && way->spared && !way->far) {
        commit_early(transaction, EARLY_QUEUED_UPGRADE, line);
        return false;
    }
    if (line != transaction->missed || !transaction->deadline.posted)
        start_timeout(transaction);
    transaction->missed = line;
    return true;
}

/* Two CITs can each miss on a line that the directory blocks for the other's queue. */
void cit_time_out(struct transaction *transaction)
{
    if (transaction->cache->misses_in_flight == 0 && transaction->cache->eviction_count == 0)
        return;
    if (transaction->cache->deferred_count > 0)
        commit_early(transaction, EARLY_TIMEOUT, transaction->missed);
    else
        start_timeout(transaction);
}
