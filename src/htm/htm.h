/* What the transaction engines of one machine share: the parts that its design is made of, and the
 * little state that is global. */
#pragma once

#include "base/map.h"
#include "memory/hierarchy.h"
#include "memory/physical.h"

struct arbiter;
struct transaction;

struct htm {
    const struct config *config;
    struct hierarchy *hierarchy;
    struct physical_memory *physical;
    struct event_queue *events;
    struct counters *counters;
    const struct observers *observers;
    const struct arbiter *arbiter;
    bool timed; /* otherwise there are no caches, and the client lets a transaction run alone */

    struct transaction *transactions[MAX_CORES];
    unsigned transaction_count;
    struct map fallback_locks; /* to 1 for the line of each lock that the program has declared */
    bool token_held;           /* see designs/lazy_irrevocability.c */
};

void htm_init(struct htm *htm, const struct config *config, struct hierarchy *hierarchy,
              struct physical_memory *physical);
/* Takes up new settings and new caches. No transaction may have begun yet. */
void htm_refit(struct htm *htm);
void htm_destroy(struct htm *htm);

/* Whether the design has any of these parts. */
static inline bool htm_has(const struct htm *htm, unsigned designs)
{
    return htm->config->htm.design & designs;
}

/* For `execve`: frees what the old program's threads held. */
void htm_forget_program(struct htm *htm);

void htm_declare_lock(struct htm *htm, line_t line);
void htm_forget_locks(struct htm *htm, line_t first, uint64_t count);

static inline bool htm_is_fallback_lock(const struct htm *htm, line_t line)
{
    const uint64_t *is_lock = map_find(&htm->fallback_locks, line);
    return is_lock && *is_lock;
}

/* An access that goes round the caches, as the kernel's do: it ends, by `transaction_force`, each
 * transaction that it conflicts with. */
void htm_snoop(struct htm *htm, line_t first, uint64_t count, bool write);
