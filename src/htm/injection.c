/* Spurious aborts, for users who want to exercise a fallback path. Each context has its own random
 * stream, so a run repeats from its seed. */
#include "htm/engine.h"

void injection_plan(struct transaction *transaction, cycle_t time)
{
    const struct config *config = transaction->htm->config;
    transaction->doomed = random_below(&transaction->random, 100) < config->inject.abort_percent;
    if (transaction->doomed)
        event_post(transaction->htm->events, &transaction->deadline,
                   time + config->htm.begin_cycles +
                       random_below(&transaction->random, config->inject.window));
}

void injection_strike(struct transaction *transaction)
{
    transaction_abort(transaction, ABORT_INJECTED, transaction->htm->config->inject.status);
}
