#include "htm/engine.h"

static const struct {
    unsigned designs;
    const struct arbiter *arbiter;
} arbiters[] = {
    {HTM_DESIGN_POWER | HTM_DESIGN_POWER_PLUS, &power_arbiter},
    {HTM_DESIGN_LOGTM, &logtm_arbiter},
    {HTM_DESIGN_PLEASE, &please_arbiter},
    {HTM_DESIGN_FASTM_ABORT, &fastm_arbiter},
};

static const struct arbiter *choose_arbiter(unsigned designs)
{
    for (size_t i = 0; i < COUNT_OF(arbiters); i++)
        if (designs & arbiters[i].designs)
            return arbiters[i].arbiter;
    return &requester_wins_arbiter;
}

void htm_init(struct htm *htm, const struct config *config, struct hierarchy *hierarchy,
              struct physical_memory *physical)
{
    *htm = (struct htm){
        .config = config,
        .hierarchy = hierarchy,
        .physical = physical,
        .events = hierarchy->fabric.events,
        .counters = hierarchy->fabric.counters,
        .observers = hierarchy->fabric.observers,
        .arbiter = choose_arbiter(config->htm.design),
        .timed = true,
    };
}

void htm_refit(struct htm *htm)
{
    unsigned count = htm->transaction_count;
    htm->arbiter = choose_arbiter(htm->config->htm.design);
    htm->transaction_count = 0;
    for (unsigned context = 0; context < count; context++) {
        struct transaction *transaction = htm->transactions[context];
        struct thread_record *thread = transaction->thread;
        transaction_destroy(transaction);
        transaction_init(transaction, htm, context, transaction->client);
        transaction->thread = thread;
    }
}

void htm_destroy(struct htm *htm)
{
    map_destroy(&htm->fallback_locks);
}

void htm_forget_program(struct htm *htm)
{
    htm->token_held = false;
}

void htm_declare_lock(struct htm *htm, line_t line)
{
    *map_insert(&htm->fallback_locks, line) = 1;
}

void htm_forget_locks(struct htm *htm, line_t first, uint64_t count)
{
    struct map *locks = &htm->fallback_locks;
    for (size_t i = 0; i < locks->count; i++)
        if (locks->entries[i].key - first < count)
            locks->entries[i].value = 0;
}

/* The first of the lines on which the access conflicts, or NO_LINE. */
static line_t find_conflict(const struct transaction *transaction, line_t first, uint64_t count,
                            bool write)
{
    for (line_t line = first; line < first + count; line++)
        if (conflicts_with(transaction, line, write))
            return line;
    return NO_LINE;
}

void htm_snoop(struct htm *htm, line_t first, uint64_t count, bool write)
{
    for (unsigned i = 0; i < htm->transaction_count; i++) {
        struct transaction *transaction = htm->transactions[i];
        if (transaction->state == TRANSACTION_NONE)
            continue;
        line_t line = find_conflict(transaction, first, count, write);
        if (line == NO_LINE)
            continue;
        bool on_lock = count == 1 && htm_is_fallback_lock(htm, line);
        force_with(transaction, reason_of(on_lock ? ABORT_FALLBACK_LOCK : ABORT_CONFLICT, line),
                   RTM_CONFLICT | RTM_RETRY);
    }
}
