#include "htm/engine.h"

#include <assert.h>

static bool sibling_conflicts(const struct transaction *transaction, line_t line, bool write)
{
    for (const struct transaction *other = transaction->sibling; other != transaction;
         other = other->sibling)
        if (conflicts_with(other, line, write))
            return true;
    return false;
}

/* A selective transaction's plain stores come inline, and cannot be made to both versions. */
static bool would_split_versions(const struct transaction *transaction, line_t line, unsigned use)
{
    return transaction->selective && use == USE_WRITE &&
           footprint_has_written(&transaction->footprint, line);
}

static bool must_wait(const struct transaction *transaction, line_t line)
{
    return transaction->taking_lock || line == transaction->plea.line;
}

struct l1_line *transaction_hit(const struct transaction *transaction, line_t line, unsigned use)
{
    struct l1_line *way = l1_hit(transaction->cache, line, use & USE_WRITE);
    if (!way || must_wait(transaction, line) ||
        sibling_conflicts(transaction, line, use & USE_WRITE))
        return NULL;
    if (transaction->buffered &&
        (transaction_tracks(transaction, use) ? !l1_is_buffered(transaction->cache, way)
                                              : would_split_versions(transaction, line, use)))
        return NULL;
    return way;
}

void transaction_miss(struct transaction *transaction, line_t line, unsigned use)
{
    bool tracked = transaction_tracks(transaction, use);
    enum transaction_state state = transaction->state;
    struct l1_request request = {
        .address = line,
        .access = use & USE_WRITE ? ACCESS_WRITE : ACCESS_READ,
        .placement = tracked && transaction->buffered ? L1_BUFFERED : L1_NEAR,
        .claim = {.context = (uint16_t)transaction->context},
    };
    if (tracked)
        request.claim = claim_of(transaction, use & USE_WRITE);
    request.claim.flags |= use & USE_WRITE ? CLAIM_WRITES : 0;

    if (would_split_versions(transaction, line, use))
        transaction_abort(transaction, ABORT_INSTRUCTION, 0);
    else if (must_wait(transaction, line) || transaction->alarm.posted ||
             !siblings_yield(transaction, line, request.claim) ||
             (state == TRANSACTION_IRREVOCABLE && !cit_may_miss(transaction, line)))
        return;
    else
        l1_make_room(transaction->cache, &request);
    if (transaction->state != state || transaction->taking_lock)
        return;
    cycle_t delay = l1_request(transaction->cache, &request);
    if (delay != CYCLE_NEVER)
        transaction->client->retry(transaction->client, delay);
}

static void mark_written(struct transaction *transaction, struct l1_line *way, cycle_t time)
{
    if (transaction->in_place)
        return;
    assert(way); /* in fast-forward every transaction is in place */
    l1_store_speculatively(transaction->cache, way, time);
    if (transaction->selective)
        l1_end_lease(transaction->cache, way);
}

uint64_t *transaction_track(struct transaction *transaction, line_t line)
{
    if (transaction->signature.words)
        signature_add(&transaction->signature, line);
    return map_insert(&transaction->footprint.lines, line);
}

uint8_t *transaction_access(struct transaction *transaction, line_t line, struct l1_line *way,
                            unsigned use, cycle_t time)
{
    uint8_t *shared = shared_bytes(transaction, line);
    bool tracked = transaction_tracks(transaction, use);
    if (transaction->stalled)
        transaction_stop_waiting(transaction, time);

    if (way)
        l1_use(way, time);
    if (way && use & USE_WRITE && (!tracked || transaction->in_place))
        l1_store(transaction->cache, way);
    if (!tracked)
        return shared;

    uint64_t *entry = transaction_track(transaction, line);
    if (use & (USE_WRITE | USE_ELIDED) && !footprint_copy(*entry))
        footprint_add_copy(&transaction->footprint, entry, shared);
    if (use & USE_WRITE && !(*entry & FOOTPRINT_WRITTEN)) {
        *entry |= FOOTPRINT_WRITTEN;
        mark_written(transaction, way, time);
    }
    return footprint_copy(*entry) && !transaction->in_place ? footprint_copy(*entry) : shared;
}

bool transaction_may_store_unseen(const struct transaction *transaction, const struct l1_line *way)
{
    if (transaction_tracks(transaction, USE_WRITE))
        return way->speculative;
    return way->state == L1_MODIFIED && !way->speculative &&
           !sibling_conflicts(transaction, way->address, true);
}

uint8_t *transaction_private_copy(const struct transaction *transaction, line_t line)
{
    const uint64_t *entry = map_find(&transaction->footprint.lines, line);
    return entry ? footprint_copy(*entry) : NULL;
}
