/* A private first-level cache: set-associative, LRU, with any number of misses in flight.
 *
 * The cache holds permissions, not values. Hits and `l1_drop` touch nothing outside it, so a core
 * may make them ahead of the global clock, up to `l1_next_disturbance`. Everything else happens at
 * the global clock. The cache knows nothing of transactions: its guard does. */
#pragma once

#include "memory/protocol.h"

enum l1_state {
    L1_INVALID,
    L1_SHARED,
    L1_EXCLUSIVE,
    L1_MODIFIED,
    L1_GETTING_SHARED,
    L1_GETTING_MODIFIED,
    L1_UPGRADING,
    L1_AWAITING_ACKS,
    /* A line in one of these states has given up its way, and waits in the eviction buffer. */
    L1_PUTTING_CLEAN,
    L1_PUTTING_DIRTY,
    L1_AWAITING_PUT_ACK,
    L1_STATE_COUNT,
};

struct l1_line {
    line_t address;
    cycle_t last_use;
    /* Set by the client while it records uses in a place of its own, which is then the truth. */
    cycle_t *lease;
    uint8_t state;    /* enum l1_state */
    bool speculative; /* the SM bit: written by a running transaction */
    int16_t acks_due;
};

/* The core's side of the cache. */
struct l1_client {
    /* The line is about to lose a permission. Copy `*lease` to `last_use`, and clear `lease`. */
    void (*end_lease)(struct l1_client *client, struct l1_line *line);
    /* A miss or an eviction has finished, so an access that had to wait should try again. */
    void (*retry)(struct l1_client *client);
    /* `l1_next_disturbance` may have come forward to `time`. */
    void (*expect)(struct l1_client *client, cycle_t time);
};

/* The transaction engine's side. Either call may drop lines, by aborting a transaction. */
struct l1_guard {
    /* Called before the cache answers a probe, whether or not it holds the line. */
    void (*probed)(struct l1_guard *guard, const struct message *probe);
    /* Called before a line is replaced. Returns whether to keep watching it for conflicts. */
    bool (*replacing)(struct l1_guard *guard, struct l1_line *line);
};

struct l1_cache {
    struct endpoint endpoint;
    struct fabric *fabric;
    struct l1_client *client;
    struct l1_guard *guard; /* NULL for an instruction cache */
    struct protocol_coverage *coverage;
    unsigned number;
    unsigned sets, ways;
    cycle_t latency;
    bool keep_speculative_lines;
    line_t *tags; /* a dense copy of each way's address, or NO_LINE if it is invalid */
    struct l1_line *lines;

    struct l1_line *evictions;
    size_t eviction_count, eviction_capacity;
    unsigned misses_in_flight;
    struct message *inbound; /* on their way here, earliest first */
    uint64_t disturbances;   /* messages handled so far */

    line_t held; /* see l1_hold */
    struct message *deferred_probe;
    struct event hold_ends;
};

#define NO_LINE UINT64_MAX

extern const struct protocol l1_protocol;

void l1_init(struct l1_cache *cache, unsigned number, const struct l1_config *config,
             struct fabric *fabric, struct protocol_coverage *coverage);
void l1_destroy(struct l1_cache *cache);

/* The way that holds the line, in any valid or transient state, or NULL. */
static inline struct l1_line *l1_find(const struct l1_cache *cache, line_t address)
{
    size_t first = remainder_of(address, cache->sets) * cache->ways;
    for (size_t way = first; way < first + cache->ways; way++)
        if (cache->tags[way] == address)
            return &cache->lines[way];
    return NULL;
}

static inline bool l1_permits(const struct l1_line *line, bool write)
{
    const unsigned writable = 1U << L1_EXCLUSIVE | 1U << L1_MODIFIED;
    const unsigned readable =
        writable | 1U << L1_SHARED | 1U << L1_UPGRADING | 1U << L1_AWAITING_ACKS;
    return (write ? writable : readable) >> line->state & 1;
}

/* The line if the access hits, or NULL. */
static inline struct l1_line *l1_hit(const struct l1_cache *cache, line_t address, bool write)
{
    struct l1_line *line = l1_find(cache, address);
    return line && l1_permits(line, write) ? line : NULL;
}

static inline void l1_use(struct l1_line *line, cycle_t time)
{
    *(line->lease ? line->lease : &line->last_use) = time;
}

/* Records a store to a line that permits it. */
void l1_store(struct l1_cache *cache, struct l1_line *line);

/* Records a transaction's first store to a line. A dirty line is written back first, at `time`, so
 * that the L2 has what an abort must return to. */
void l1_store_speculatively(struct l1_cache *cache, struct l1_line *line, cycle_t time);

/* Forgets a speculatively written line, without telling the directory. */
void l1_drop(struct l1_cache *cache, struct l1_line *line);

/* Frees a way for a line that has missed, if it needs one. This may abort a transaction, after
 * which the line is probably no longer wanted. */
void l1_make_room(struct l1_cache *cache, line_t address);

/* Asks for a line that has missed, after `l1_make_room`. If it is on its way already, or no way
 * was free, this does nothing. In every case the client gets a `retry` later. */
void l1_request(struct l1_cache *cache, line_t address, enum access access);

/* Puts off the probes for one line, so that an access that straddles two can have both at once.
 * The line is not replaced either.
 * The hold ends after `duration`, which breaks any cycle of waits. A new hold replaces the old. */
void l1_hold(struct l1_cache *cache, line_t address, cycle_t duration);

/* The earliest time at which a message that is already on its way can change a hit. */
static inline cycle_t l1_next_disturbance(const struct l1_cache *cache)
{
    cycle_t time = cache->inbound ? cache->inbound->event.time : CYCLE_NEVER;
    return cache->hold_ends.posted ? min_u64(time, cache->hold_ends.time) : time;
}
