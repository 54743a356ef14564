#include "htm/engine.h"

#include <htmrt/marks.h>
#include <string.h>

bool transaction_begin(struct transaction *transaction, enum beginning kind, cycle_t time)
{
    const struct htm *htm = transaction->htm;
    struct thread_record *thread = transaction->thread;
    if (thread->locked_depth > 0) {
        thread->locked_depth++;
        return false;
    }
    if (transaction->depth++ > 0)
        return false;

    transaction->state = TRANSACTION_SPECULATIVE;
    transaction->in_place = !htm->timed || htm_has(htm, HTM_DESIGN_LOGTM);
    transaction->selective = kind == BEGIN_SELECTIVE;
    transaction->power = kind == BEGIN_POWER;
    transaction->attempt += transaction->attempt == UINT32_MAX ? 2 : 1;
    transaction->began = time;
    transaction->instructions_before = transaction->client->instructions(transaction->client);
    if (thread->aborts == 0)
        thread->section_began = time;
    engine_report(transaction, &(struct report){.kind = REPORT_BEGIN,
                                                .cycle = time,
                                                .begin = {transaction->attempt, transaction->power,
                                                          transaction->selective}});
    if (htm->config->inject.abort_percent && htm->timed)
        injection_plan(transaction, time);
    return true;
}

/* ---- What every ending shares ---- */

/* Keeps or undoes the stores. In place, a copy is the old value, and otherwise the new. */
static void settle_lines(struct transaction *transaction, bool commit)
{
    struct footprint *footprint = &transaction->footprint;
    size_t remaining = footprint->copies;
    for (const struct map_entry *entry = footprint->lines.entries; remaining; entry++) {
        remaining -= footprint_copy(entry->value) != NULL;
        if (!(entry->value & FOOTPRINT_WRITTEN))
            continue;
        if (commit != transaction->in_place)
            memcpy(shared_bytes(transaction, entry->key), footprint_copy(entry->value), LINE_BYTES);
        struct l1_line *way =
            transaction->in_place ? NULL : l1_find(transaction->cache, entry->key);
        if (way && way->speculative && !commit)
            l1_drop(transaction->cache, way);
        else if (way)
            way->speculative = false;
    }
}

static void release_lock_line(struct transaction *transaction)
{
    struct l1_line *way = l1_find(transaction->cache, transaction->lock.line);
    if (way && transaction->state == TRANSACTION_SPECULATIVE)
        way->spared = false;
    if (transaction->taking_lock)
        set_attentive(transaction, false);
    transaction->taking_lock = false;
    transaction->lock.address = 0;
}

/* Ends all that an attempt has under way, but for its footprint. */
static void wind_up(struct transaction *transaction)
{
    transaction->depth = 0;
    transaction->possible_cycle = transaction->doomed = transaction->selective = false;
    event_cancel(transaction->htm->events, &transaction->deadline);
    if (transaction->lock.address)
        release_lock_line(transaction);
    if (transaction->plea.line != NO_LINE)
        plea_withdraw(transaction);
}

static void clear_footprint(struct transaction *transaction)
{
    transaction->state = TRANSACTION_NONE;
    transaction->overflowed = 0;
    footprint_clear(&transaction->footprint);
    if (transaction->signature.words)
        signature_clear(&transaction->signature);
}

void commit_footprint(struct transaction *transaction)
{
    wind_up(transaction);
    settle_lines(transaction, true);
    clear_footprint(transaction);
}

/* ---- Commits ---- */

bool transaction_ends_alone(const struct transaction *transaction)
{
    if (transaction_levels(transaction) > 1)
        return true;
    return transaction->state == TRANSACTION_SPECULATIVE && !transaction->taking_lock &&
           transaction->plea.line == NO_LINE && !transaction->doomed &&
           !htm_has(transaction->htm, HTM_DESIGN_LAZY_IRR);
}

bool transaction_may_end(struct transaction *transaction)
{
    if (transaction->taking_lock || transaction->plea.line != NO_LINE)
        return false;
    if (transaction->doomed) {
        injection_strike(transaction);
        return false;
    }
    return transaction->state != TRANSACTION_SPECULATIVE || token_lets_commit(transaction);
}

static enum htm_ending end_locked(struct transaction *transaction, cycle_t time)
{
    struct thread_record *thread = transaction->thread;
    if (--thread->locked_depth > 0)
        return HTM_END_COMMITTED;
    section_leave(transaction, time);
    if (!thread->has_token)
        return HTM_END_LOCKED;
    token_release(transaction);
    return HTM_END_UNLOCKED;
}

enum htm_ending transaction_end(struct transaction *transaction, cycle_t time)
{
    if (!transaction_active(transaction))
        return end_locked(transaction, time);
    if (--transaction->depth > 0)
        return HTM_END_COMMITTED;

    bool irrevocable = transaction->state == TRANSACTION_IRREVOCABLE;
    struct set_sizes sets = set_sizes_of(transaction);
    commit_footprint(transaction);
    if (irrevocable) {
        section_leave(transaction, time);
        l1_resume_probes(transaction->cache);
        return HTM_END_UNLOCKED;
    }
    transaction->thread->aborts = 0;
    engine_report(transaction,
                  &(struct report){.kind = REPORT_COMMIT, .cycle = time, .sets = sets});
    return HTM_END_COMMITTED;
}

/* ---- Aborts ---- */

static uint64_t implied_status(const struct transaction *transaction, enum abort_cause cause)
{
    const struct config *config = transaction->htm->config;
    uint64_t status = transaction->depth > 1 && cause != ABORT_INJECTED ? RTM_NESTED : 0;
    if (cause == ABORT_L1_CAPACITY || cause == ABORT_L2_CAPACITY)
        status |= RTM_CAPACITY;
    if (cause == ABORT_INTERRUPT && config->htm.interrupt_sets_retry)
        status |= RTM_RETRY;
    return status;
}

static void abort_attempt(struct transaction *transaction, struct abort_report report,
                          uint64_t status, bool by_software)
{
    cycle_t now = engine_now(transaction);
    if (transaction->taking_lock) { /* the cache may be in the middle of another probe */
        transaction->owes_answers = true;
        event_move(transaction->htm->events, &transaction->alarm, now);
    }
    status |= implied_status(transaction, report.cause);
    report.latency = transaction->htm->config->htm.abort_cycles;
    report.sets = set_sizes_of(transaction);
    transaction->thread->aborts++;
    transaction_stop_waiting(transaction, now);
    wind_up(transaction);
    engine_report(transaction,
                  &(struct report){.kind = REPORT_ABORT, .cycle = now, .abort = report});
    if (by_software) {
        transaction->state = TRANSACTION_UNDOING;
        transaction->undone_status = status;
    } else {
        settle_lines(transaction, false);
        clear_footprint(transaction);
    }
    transaction->client->aborted(transaction->client, status);
}

void abort_with(struct transaction *transaction, struct abort_report report, uint64_t status)
{
    if (transaction->state == TRANSACTION_IRREVOCABLE)
        lock_write_start(transaction, report);
    else if (transaction->state == TRANSACTION_SPECULATIVE)
        abort_attempt(transaction, report, status,
                      transaction->thread->has_undo_log && transaction->htm->timed &&
                          transaction->footprint.copies > 0);
}

void force_with(struct transaction *transaction, struct abort_report report, uint64_t status)
{
    if (transaction->state == TRANSACTION_IRREVOCABLE) {
        lock_write_force(transaction, report);
    } else if (transaction->state == TRANSACTION_SPECULATIVE) {
        abort_attempt(transaction, report, status, false);
    } else if (transaction->state == TRANSACTION_UNDOING) {
        settle_lines(transaction, false);
        clear_footprint(transaction);
        transaction->client->aborted(transaction->client, transaction->undone_status);
    }
}

void transaction_abort(struct transaction *transaction, enum abort_cause cause,
                       uint64_t extra_status)
{
    abort_with(transaction, reason_of(cause, NO_LINE), extra_status);
}

void transaction_force(struct transaction *transaction, enum abort_cause cause)
{
    force_with(transaction, reason_of(cause, NO_LINE), 0);
}

void transaction_undone(struct transaction *transaction)
{
    clear_footprint(transaction);
}

static bool has_read_fallback_lock(const struct transaction *transaction)
{
    const struct map *lines = &transaction->footprint.lines;
    for (size_t i = lines->count; i-- > 0;)
        if (htm_is_fallback_lock(transaction->htm, lines->entries[i].key))
            return true;
    return false;
}

void transaction_abort_explicitly(struct transaction *transaction, uint8_t code)
{
    bool found_lock_held = code == HTM_ABORT_LOCK_HELD && has_read_fallback_lock(transaction);
    struct abort_report report =
        reason_of(found_lock_held ? ABORT_FALLBACK_LOCK : ABORT_EXPLICIT, NO_LINE);
    report.code = code;
    abort_with(transaction, report, (uint64_t)code << RTM_CODE_SHIFT | RTM_EXPLICIT);
}

/* ---- The engine's own events ---- */

static void sound_alarm(struct event *event)
{
    struct transaction *transaction = CONTAINER_OF(event, struct transaction, alarm);
    if (transaction->owes_answers) {
        transaction->owes_answers = false;
        l1_resume_probes(transaction->cache);
    }
    if (transaction->taking_lock)
        lock_write_advance(transaction);
    else
        transaction->client->retry(transaction->client, 0);
}

static void reach_deadline(struct event *event)
{
    struct transaction *transaction = CONTAINER_OF(event, struct transaction, deadline);
    if (transaction->taking_lock)
        lock_write_time_out(transaction);
    else if (transaction->state == TRANSACTION_IRREVOCABLE)
        cit_time_out(transaction);
    else
        injection_strike(transaction);
}

void transaction_init(struct transaction *transaction, struct htm *htm, unsigned context,
                      struct transaction_client *client)
{
    const struct config *config = htm->config;
    *transaction = (struct transaction){
        .htm = htm,
        .client = client,
        .cache = &htm->hierarchy->caches[data_cache_of(context % config->machine.cores)],
        .context = context,
        .buffered = config_buffers_transactions(config),
        .alarm = {.fire = sound_alarm, .rank = RANK_TRANSACTION + 2 * context},
        .deadline = {.fire = reach_deadline, .rank = RANK_TRANSACTION + 2 * context + 1},
        .plea.line = NO_LINE,
        .random = random_stream(config->simulator.seed, STREAM_INJECTION + context),
    };
    if (config->htm.read_set == READ_SET_BLOOM)
        signature_init(&transaction->signature, (unsigned)config->htm.signature_bits,
                       (unsigned)config->htm.signature_hashes);
    htm->transactions[htm->transaction_count++] = transaction;
    guard_init(transaction);
}

void transaction_destroy(struct transaction *transaction)
{
    footprint_destroy(&transaction->footprint);
    signature_destroy(&transaction->signature);
}
