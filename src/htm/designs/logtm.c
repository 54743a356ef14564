/* LogTM-SE's conflicts: the holder nacks, and the requester stalls and asks again. A section keeps
 * the timestamp of its first attempt, so it is sure to become the oldest.
 *
 * Every cycle of stalls has a youngest member, which both holds up an older transaction and waits
 * for one. A transaction in that position aborts. The undo log is in src/core/undo_log.c. */
#include "htm/engine.h"

static uint64_t priority(const struct transaction *transaction, bool writes UNUSED)
{
    return timestamp_of(transaction, transaction->thread->section_began);
}

static enum verdict contest(struct transaction *holder, const struct conflict *conflict,
                            uint16_t *reply UNUSED)
{
    /* Plain code cannot abort, so it must not be part of a cycle. */
    if (!(conflict->other.flags & CLAIM_SPECULATIVE))
        return lose(holder, conflict);
    if (conflict->other.priority > priority(holder, false))
        return VERDICT_REFUSE;
    /* Otherwise a stream of younger readers could starve a writer. */
    if (!footprint_has_written(&holder->footprint, conflict->line))
        return lose(holder, conflict);
    holder->possible_cycle = true;
    return VERDICT_REFUSE;
}

static void stall_for(struct transaction *requester, const struct conflict *conflict)
{
    struct abort_report reason = {
        .cause = ABORT_CONFLICT, .line = conflict->line, .killer = attempt_of(&conflict->other)};
    if (!requester->stalled)
        engine_report(requester, &(struct report){.kind = REPORT_STALL,
                                                  .cycle = engine_now(requester),
                                                  .abort = reason});
    stall(requester);
}

static void contested(struct transaction *requester, const struct conflict *conflict)
{
    if (requester->possible_cycle && conflict->other.priority < priority(requester, false))
        lose(requester, conflict);
    else
        stall_for(requester, conflict);
}

const struct arbiter logtm_arbiter = {priority, contest, contested};
