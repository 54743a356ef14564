/* Power transactions: one nacks the requests of regular transactions, which abort. It is still
 * speculative, and still loses to anything else. Software sees that there is only one. */
#include "htm/engine.h"

static uint64_t priority(const struct transaction *transaction, bool writes UNUSED)
{
    return transaction->power;
}

static enum verdict contest(struct transaction *holder, const struct conflict *conflict,
                            uint16_t *reply UNUSED)
{
    bool outranks =
        conflict->other.flags & CLAIM_SPECULATIVE && holder->power > conflict->other.priority;
    return outranks ? VERDICT_REFUSE : lose(holder, conflict);
}

const struct arbiter power_arbiter = {priority, contest, lose_to_nack};
