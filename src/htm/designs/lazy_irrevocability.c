/* Lazy irrevocability, with a token that takes no time and no messages. Its holder runs as plain
 * code, whose accesses abort the transactions that they conflict with. Those may see half of its
 * work, so none commits until it has finished. */
#include "htm/engine.h"

bool token_lets_commit(struct transaction *transaction)
{
    const struct htm *htm = transaction->htm;
    if (!htm->token_held) {
        transaction_stop_waiting(transaction, htm->events->now);
        return true;
    }
    if (htm->timed)
        stall(transaction);
    else /* it runs alone, so the holder would never finish */
        transaction_abort(transaction, ABORT_FALLBACK_LOCK, RTM_RETRY);
    return false;
}

bool token_begin(struct transaction *transaction)
{
    cycle_t now = engine_now(transaction);
    if (transaction->htm->token_held) {
        if (!transaction->awaits_token)
            transaction->awaits_token_since = now;
        transaction->awaits_token = true;
        return false;
    }
    transaction->awaits_token = false;
    transaction->htm->token_held = transaction->thread->has_token = true;
    transaction->thread->locked_depth = 1;
    section_enter(transaction, (struct section_report){.concurrent = true}, now);
    return true;
}

static const struct transaction *longest_waiter(const struct htm *htm)
{
    const struct transaction *first = NULL;
    for (unsigned i = 0; i < htm->transaction_count; i++) {
        const struct transaction *other = htm->transactions[i];
        if (other->awaits_token &&
            (!first || other->awaits_token_since < first->awaits_token_since))
            first = other;
    }
    return first;
}

/* The stalled commits and the thread that has waited longest for the token go before the rest. */
void token_release(struct transaction *transaction)
{
    struct htm *htm = transaction->htm;
    const struct transaction *next = longest_waiter(htm);
    bool token_first = htm->config->htm.token_first;
    htm->token_held = transaction->thread->has_token = false;
    for (unsigned i = 0; i < htm->transaction_count; i++) {
        struct transaction *other = htm->transactions[i];
        if (other->stalled)
            other->client->retry(other->client, token_first ? 1 : 0);
        else if (other->awaits_token)
            other->client->retry(other->client, other != next ? 2 : token_first ? 0 : 1);
    }
}
