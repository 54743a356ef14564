/* PleaseTM. A transaction answers a conflicting request as the protocol says, but adds a plea,
 * which the requester may heed by aborting. The pleader then asks for the line again, and goes on
 * only if it comes back as it was. Until then it can neither touch the line nor commit. */
#include "htm/engine.h"
#include "htm/policy.h"

#include <string.h>

static policy_function *const policies[] = {
#define POLICY(name, function) function,
#include "config/policies.def"
#undef POLICY
};

static uint64_t rank(const struct transaction *transaction, bool writes, bool pleads)
{
    const struct config *config = transaction->htm->config;
    struct contender contender = {
        .pleads = pleads,
        .writes = writes,
        .lines = transaction->footprint.lines.count,
        .written_lines = transaction->footprint.copies,
        .instructions = transaction->client->instructions(transaction->client) -
                        transaction->instructions_before,
        .aborts = transaction->thread->aborts,
    };
    return min_u64(policies[config->please.policy](&contender),
                   UINT64_MAX >> (64 - config->please.plea_bits));
}

static uint64_t priority(const struct transaction *transaction, bool writes)
{
    return rank(transaction, writes, true);
}

static void plead(struct transaction *holder, const struct conflict *conflict)
{
    struct l1_line *way = l1_find(holder->cache, conflict->line);
    if (way)
        way->speculative = false; /* what it hands over is the original */
    holder->plea.line = conflict->line;
    holder->plea.requested = false;
    holder->plea.requester = attempt_of(&conflict->other);
    memcpy(holder->plea.original, shared_bytes(holder, conflict->line), LINE_BYTES);
    set_attentive(holder, true);
    engine_count(holder, COUNTER_PLEAS_SENT);
}

static enum verdict contest(struct transaction *holder, const struct conflict *conflict,
                            uint16_t *reply)
{
    if (holder->plea.line != NO_LINE)
        return lose(holder, conflict);
    if (!conflict->local) {
        plead(holder, conflict);
        *reply = CLAIM_PLEA;
        return VERDICT_YIELD;
    }
    /* Within a core the line does not move, so the two are compared on the spot. */
    bool writes = footprint_has_written(&holder->footprint, conflict->line);
    const struct transaction *requester = holder->htm->transactions[conflict->other.context];
    bool wins = conflict->other.flags & CLAIM_SPECULATIVE &&
                priority(holder, writes) > rank(requester, conflict->write, false);
    return wins ? VERDICT_REFUSE : lose(holder, conflict);
}

static void contested(struct transaction *requester, const struct conflict *conflict)
{
    /* A refetch loses a tie, or the two would take the line from each other in turn. */
    bool refetches = requester->plea.line == conflict->line;
    uint64_t own = rank(requester, conflict->write, false);
    bool yields = conflict->other.priority > own || conflict->local ||
                  (refetches && conflict->other.priority == own);
    if (!conflict->local)
        engine_count(requester, yields ? COUNTER_PLEAS_ACCEPTED : COUNTER_PLEAS_OVERRIDDEN);
    if (yields)
        lose(requester, conflict);
}

const struct arbiter please_arbiter = {priority, contest, contested};

/* ---- Refetching ---- */

void plea_withdraw(struct transaction *transaction)
{
    transaction->plea.line = NO_LINE;
    set_attentive(transaction, false);
}

static void validate(struct transaction *transaction, struct l1_line *way, bool written)
{
    line_t line = transaction->plea.line;
    if (transaction->plea.requested)
        engine_count(transaction, COUNTER_REFETCH_MESSAGES);
    if (memcmp(transaction->plea.original, shared_bytes(transaction, line), LINE_BYTES) != 0) {
        struct attempt_id requester = transaction->plea.requester;
        engine_count(transaction, COUNTER_FAILED_VALIDATIONS);
        lose(transaction, &(struct conflict){line, .other = {.attempt = requester.number,
                                                             .context = requester.context}});
        return;
    }
    if (written)
        l1_store_speculatively(transaction->cache, way, engine_now(transaction));
    plea_withdraw(transaction);
    transaction->client->retry(transaction->client, 0);
}

void plea_advance(struct transaction *transaction)
{
    struct l1_cache *cache = transaction->cache;
    line_t line = transaction->plea.line;
    bool written = footprint_has_written(&transaction->footprint, line);
    struct l1_line *way = l1_hit(cache, line, written);
    if (!way) {
        struct l1_request request = {line, written ? ACCESS_WRITE : ACCESS_READ, L1_NEAR,
                                     claim_of(transaction, written), .in_background = true};
        request.claim.flags |= written ? CLAIM_WRITES : 0;
        request.claim.flags |= transaction->htm->config->please.refetch_first ? CLAIM_URGENT : 0;
        l1_make_room(cache, &request);
        if (transaction->plea.line == NO_LINE)
            return;
        unsigned misses = cache->misses_in_flight;
        l1_request(cache, &request);
        if (cache->misses_in_flight > misses) {
            transaction->plea.requested = true;
            engine_count(transaction, COUNTER_REFETCH_MESSAGES);
        }
        way = l1_hit(cache, line, written);
    }
    if (way)
        validate(transaction, way, written);
}
