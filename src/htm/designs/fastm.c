/* FasTM-Abort: of two transactions, the one whose attempt started later aborts. If that is the
 * requester, it hears so by a nack. */
#include "htm/engine.h"

static uint64_t priority(const struct transaction *transaction, bool writes UNUSED)
{
    return timestamp_of(transaction, transaction->began);
}

static enum verdict contest(struct transaction *holder, const struct conflict *conflict,
                            uint16_t *reply UNUSED)
{
    bool is_older = conflict->other.flags & CLAIM_SPECULATIVE &&
                    priority(holder, false) < conflict->other.priority;
    return is_older ? VERDICT_REFUSE : lose(holder, conflict);
}

const struct arbiter fastm_arbiter = {priority, contest, lose_to_nack};
