#include "htm/transaction.h"

#include <htmrt/marks.h>
#include <string.h>

static uint8_t *shared_bytes(const struct transaction *transaction, line_t line)
{
    return physical_bytes(&transaction->htm->hierarchy->physical, line << LINE_SHIFT);
}

static void report(const struct transaction *transaction, struct report report)
{
    report.context = transaction->context;
    observers_notify(transaction->htm->observers, report);
}

void transaction_begin(struct transaction *transaction, cycle_t time)
{
    if (transaction->depth++ == 0)
        report(transaction, (struct report){.kind = REPORT_BEGIN, .cycle = time});
}

/* Commits or drops each written line, and empties the footprint. */
static void settle(struct transaction *transaction, bool commit)
{
    struct footprint *footprint = &transaction->footprint;
    size_t remaining = footprint->written;
    for (const struct map_entry *entry = footprint->lines.entries; remaining; entry++) {
        if (!entry->value)
            continue;
        remaining--;
        if (commit != transaction->in_place)
            memcpy(shared_bytes(transaction, entry->key), (const void *)entry->value, LINE_BYTES);
        struct l1_line *way = l1_find(transaction->cache, entry->key);
        if (way && way->speculative && !commit)
            l1_drop(transaction->cache, way);
        else if (way)
            way->speculative = false;
    }
    footprint_clear(footprint);
    transaction->depth = 0;
}

void transaction_end(struct transaction *transaction, cycle_t time)
{
    if (--transaction->depth > 0)
        return;
    settle(transaction, true);
    report(transaction, (struct report){.kind = REPORT_COMMIT, .cycle = time});
}

uint8_t *transaction_access(struct transaction *transaction, line_t line, struct l1_line *way,
                            bool write, cycle_t time)
{
    if (way)
        l1_use(way, time);
    if (!transaction_active(transaction)) {
        if (way && write)
            l1_store(transaction->cache, way);
        return shared_bytes(transaction, line);
    }

    uint8_t *shared = shared_bytes(transaction, line);
    uint8_t *copy = footprint_read(&transaction->footprint, line);
    if (write && !copy) {
        if (way)
            l1_store_speculatively(transaction->cache, way, time);
        copy = footprint_write(&transaction->footprint, line, shared);
    }
    return copy && !transaction->in_place ? copy : shared;
}

bool transaction_miss(struct transaction *transaction, line_t line, bool write)
{
    bool was_active = transaction_active(transaction);
    l1_make_room(transaction->cache, line);
    if (was_active && !transaction_active(transaction))
        return false;
    l1_request(transaction->cache, line, write ? ACCESS_WRITE : ACCESS_READ);
    return true;
}

/* ---- Aborts ---- */

static uint64_t implied_status(const struct config *config, enum abort_cause cause)
{
    if (cause == ABORT_L1_CAPACITY || cause == ABORT_L2_CAPACITY)
        return STATUS_CAPACITY;
    return cause == ABORT_INTERRUPT && config->htm.interrupt_sets_retry ? STATUS_RETRY : 0;
}

void transaction_abort(struct transaction *transaction, enum abort_cause cause,
                       uint64_t extra_status)
{
    if (!transaction_active(transaction))
        return;
    const struct htm *htm = transaction->htm;
    cycle_t now = htm->hierarchy->fabric.events->now;
    uint64_t status = implied_status(htm->config, cause) | extra_status |
                      (transaction->depth > 1 ? STATUS_NESTED : 0);
    settle(transaction, false);
    report(transaction, (struct report){.kind = REPORT_ABORT,
                                        .cycle = now + htm->config->htm.abort_cycles,
                                        .cause = cause});
    transaction->client->aborted(transaction->client, status);
}

static bool has_read_fallback_lock(const struct transaction *transaction)
{
    const struct map *locks = &transaction->htm->fallback_locks;
    for (size_t i = 0; i < locks->count; i++)
        if (locks->entries[i].value &&
            footprint_has(&transaction->footprint, locks->entries[i].key))
            return true;
    return false;
}

void transaction_abort_explicitly(struct transaction *transaction, uint8_t code)
{
    bool found_lock_held = code == HTM_ABORT_LOCK_HELD && has_read_fallback_lock(transaction);
    transaction_abort(transaction, found_lock_held ? ABORT_FALLBACK_LOCK : ABORT_EXPLICIT,
                      (uint64_t)code << STATUS_CODE_SHIFT | STATUS_EXPLICIT);
}

void transaction_snoop(struct transaction *transaction, line_t first, uint64_t count, bool write)
{
    if (!transaction_active(transaction) ||
        !footprint_conflicts(&transaction->footprint, first, count, write))
        return;
    const uint64_t *is_lock = map_find(&transaction->htm->fallback_locks, first);
    transaction_abort(transaction,
                      count == 1 && is_lock && *is_lock ? ABORT_FALLBACK_LOCK : ABORT_CONFLICT,
                      STATUS_CONFLICT | STATUS_RETRY);
}

/* ---- The cache's guard ---- */

static void probed(struct l1_guard *guard, const struct message *probe)
{
    struct transaction *transaction = CONTAINER_OF(guard, struct transaction, guard);
    if (probe->type != MESSAGE_RECALL)
        transaction_snoop(transaction, probe->line, 1, probe->type != MESSAGE_FORWARD_SHARED);
    else if (footprint_has(&transaction->footprint, probe->line))
        transaction_abort(transaction, ABORT_L2_CAPACITY, 0);
}

static bool replacing(struct l1_guard *guard, struct l1_line *way)
{
    struct transaction *transaction = CONTAINER_OF(guard, struct transaction, guard);
    if (way->speculative)
        transaction_abort(transaction, ABORT_L1_CAPACITY, 0);
    return footprint_has(&transaction->footprint, way->address);
}

void transaction_init(struct transaction *transaction, struct htm *htm, unsigned context,
                      struct l1_cache *cache, struct transaction_client *client)
{
    *transaction = (struct transaction){
        .htm = htm,
        .client = client,
        .cache = cache,
        .guard = {probed, replacing},
        .context = context,
    };
    cache->guard = &transaction->guard;
}

void transaction_destroy(struct transaction *transaction)
{
    footprint_destroy(&transaction->footprint);
}
