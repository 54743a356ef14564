/* The transaction engine of one hardware context, and its way into the data cache.
 *
 * Versioning is lazy: stores go to private copies, which a commit writes to memory and an abort
 * drops. Written lines must stay in the L1; read lines may leave it and stay watched. Conflicts are
 * found when a probe arrives, and the requester wins. Nesting is flat.
 *
 * The engine knows nothing of x86. Its client keeps the registers, and hears of each abort. */
#pragma once

#include "htm/footprint.h"
#include "memory/hierarchy.h"

/* The bits of the abort status, as RTM gives it in EAX. */
enum abort_status {
    STATUS_EXPLICIT = 1 << 0,
    STATUS_RETRY = 1 << 1,
    STATUS_CONFLICT = 1 << 2,
    STATUS_CAPACITY = 1 << 3,
    STATUS_DEBUG = 1 << 4,
    STATUS_NESTED = 1 << 5,
    STATUS_CODE_SHIFT = 24,
};

/* What the engines of one machine share. */
struct htm {
    const struct config *config;
    struct hierarchy *hierarchy;
    const struct observers *observers;
    struct map fallback_locks; /* to 1 for the line of each lock that the program has declared */
};

struct transaction_client {
    /* Called once the stores are undone. */
    void (*aborted)(struct transaction_client *client, uint64_t status);
};

struct transaction {
    struct htm *htm;
    struct transaction_client *client;
    struct l1_cache *cache;
    struct l1_guard guard;
    unsigned context;
    unsigned depth; /* 0 outside a transaction */
    bool in_place; /* for fast-forward: stores go to memory, and the copies hold the old values */
    struct footprint footprint;
};

void transaction_init(struct transaction *transaction, struct htm *htm, unsigned context,
                      struct l1_cache *cache, struct transaction_client *client);
void transaction_destroy(struct transaction *transaction);

static inline bool transaction_active(const struct transaction *transaction)
{
    return transaction->depth > 0;
}

/* Begins, commits and hits stay within the core, so they may run ahead, each at its own `time`. */

static inline bool transaction_may_nest(const struct transaction *transaction)
{
    return transaction->depth < transaction->htm->config->htm.nesting_limit;
}

void transaction_begin(struct transaction *transaction, cycle_t time);

/* Leaves one level, and commits if it was the outermost. */
void transaction_end(struct transaction *transaction, cycle_t time);

/* Makes an access that has hit `way`, inside a transaction or not, and returns the line's bytes
 * as this context sees them. In fast-forward there is no cache, and `way` is NULL. */
uint8_t *transaction_access(struct transaction *transaction, line_t line, struct l1_line *way,
                            bool write, cycle_t time);

/* Whether a store to the line would change nothing but its bytes, and so need not come here. */
static inline bool transaction_may_store_again(const struct transaction *transaction,
                                               const struct l1_line *way)
{
    return transaction_active(transaction) ? way->speculative : way->state == L1_MODIFIED;
}

/* The rest happen at the global clock. Each abort is harmless outside a transaction. */

/* Starts a miss. Returns false if making room for it aborted the transaction instead. */
bool transaction_miss(struct transaction *transaction, line_t line, bool write);

/* `extra_status` adds to the bits that the cause implies. */
void transaction_abort(struct transaction *transaction, enum abort_cause cause,
                       uint64_t extra_status);
void transaction_abort_explicitly(struct transaction *transaction, uint8_t code);

/* An access that goes round the caches, as the kernel's do. */
void transaction_snoop(struct transaction *transaction, line_t first, uint64_t count, bool write);
