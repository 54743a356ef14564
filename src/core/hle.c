/* Hardware lock elision. An `xacquire` starts a transaction, and its store goes to a private copy
 * of a line that is only in the read set. The `xrelease` that restores the lock commits. Only the
 * outermost lock is elided: an inner one is written like any other data.
 *
 * Each runs as a step, between `execute_*` and `finish_elided_step`. */
#include "core/context.h"

#include <string.h>

static bool is_eliding(const struct context *context)
{
    return context->transaction.state == TRANSACTION_SPECULATIVE && context->style == STYLE_HLE;
}

bool execute_xacquire(struct context *context)
{
    struct transaction *transaction = &context->transaction;
    uint64_t rip = context->cpu.registers.rip;
    bool after_abort = context->elision.plain_rip == rip;
    context->elision.plain_rip = 0;
    if (is_eliding(context) && !transaction_may_nest(transaction))
        return execute_unfriendly(context);
    if (is_eliding(context))
        transaction_begin(transaction, BEGIN_REGULAR, context->cpu.clock);
    if (after_abort || transaction_levels(transaction) > 0 ||
        transaction->state != TRANSACTION_NONE ||
        htm_has(&context->multicore->htm, HTM_DESIGN_LOCK | HTM_DESIGN_LOGTM) ||
        !context->multicore->timed)
        return context_step(context, STEP_PLAIN);

    context_begin(context, STYLE_HLE, BEGIN_REGULAR, rip);
    context->elision = (struct elision){0};
    context->cpu.clock += context->multicore->config->htm.begin_cycles;
    return context_step(context, STEP_ACQUIRE);
}

bool execute_xrelease(struct context *context)
{
    struct transaction *transaction = &context->transaction;
    if (!is_eliding(context))
        return context_step(context, STEP_PLAIN);
    if (transaction->depth > 1) {
        transaction_end(transaction, context->cpu.clock);
        return context_step(context, STEP_PLAIN);
    }
    if (context->elision.mismatched)
        return execute_unfriendly(context);
    /* The store and the commit must be one event, so any wait for the commit comes first. */
    if (!context_may_end(context))
        return false;
    revoke_transactional_permit(context, context->elision.lock.address);
    context->elision.release_rip = context->cpu.registers.rip;
    return context_step(context, STEP_RELEASE);
}

bool handle_elided_access(struct context *context)
{
    const struct x86_stop *stop = &context->stop;
    struct lock_write *lock = &context->elision.lock;
    bool fits = stop->size <= sizeof lock->value &&
                stop->size <= bytes_to_boundary(stop->address, LINE_BYTES);
    if (context->step == STEP_RELEASE) {
        if (stop->address != lock->address || stop->size != lock->size)
            return execute_unfriendly(context);
        context->elision.released = true;
        return continue_block(context, transaction_private_copy(&context->transaction, lock->line) +
                                           lock->address % LINE_BYTES);
    }

    if (!fits)
        return execute_unfriendly(context);
    uint8_t *bytes = context_access(context, stop->address, USE_ELIDED);
    if (!bytes)
        return false;
    const struct page *page = page_table_find(&context->multicore->pages, stop->address);
    *lock = (struct lock_write){stop->address, line_of(page, stop->address), stop->size,
                                .elided = true};
    memcpy(&lock->value, bytes, lock->size);
    return continue_block(context, bytes);
}

static uint64_t elided_value(const struct context *context)
{
    const struct lock_write *lock = &context->elision.lock;
    uint64_t value = 0;
    memcpy(&value,
           transaction_private_copy(&context->transaction, lock->line) + lock->address % LINE_BYTES,
           lock->size);
    return value;
}

bool finish_elided_step(struct context *context, enum step step)
{
    struct lock_write lock = context->elision.lock;
    if (step == STEP_ACQUIRE) {
        lock.value = elided_value(context);
        if (htm_has(&context->multicore->htm, HTM_DESIGN_COO) &&
            lock.value != context->elision.lock.value)
            overflow_name_lock(&context->transaction, lock);
        return true;
    }
    if (context->elision.released && elided_value(context) == lock.value) {
        context_end(context);
        return true;
    }
    context->elision.mismatched = true;
    context->cpu.registers.rip = context->elision.release_rip;
    return true;
}
