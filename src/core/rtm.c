/* The RTM instructions. `xtest` is translated inline. */
#include "core/context.h"

bool execute_begin(struct context *context, enum beginning kind, uint64_t handler)
{
    struct transaction *transaction = &context->transaction;
    if (!transaction_may_nest(transaction))
        return context_abort(context, ABORT_INSTRUCTION, RTM_NESTED);
    if (transaction->state == TRANSACTION_SPECULATIVE && context->style != STYLE_RTM)
        return execute_unfriendly(context);
    if (transaction->state == TRANSACTION_UNDOING)
        return context_raise(context, X86_GENERAL_PROTECTION, "xbegin in an undo handler");
    if (!context_begin(context, STYLE_RTM, kind, handler))
        return context_retire_plainly(context);
    return context_retire(context, context->multicore->config->htm.begin_cycles);
}

bool execute_xbegin(struct context *context)
{
    return execute_begin(context, BEGIN_REGULAR, x86_target(context->stop.instruction));
}

/* Both forms: RTM's, which leaves EAX alone, and the one with a result. */
bool execute_xend(struct context *context)
{
    const struct transaction *transaction = &context->transaction;
    bool has_result = context->stop.instruction->form == FORM_EXTENSION;
    if (transaction_levels(transaction) == 0)
        return context_raise(
            context, X86_GENERAL_PROTECTION,
            "xend outside a transaction; an htm_end with no htm_begin does this, and so, "
            "under lock elision, does unlocking a mutex that is not locked");
    if (transaction->state == TRANSACTION_SPECULATIVE && context->style != STYLE_RTM)
        return execute_unfriendly(context);
    if (!context_may_end(context))
        return false;
    context_retire(context, 0);
    enum htm_ending ending = context_end(context);
    if (has_result)
        context->cpu.registers.gpr[RAX] = ending;
    return true;
}

bool execute_xabort(struct context *context)
{
    if (context_synchronise(context)) {
        context->activity = CONTEXT_WAITING;
        transaction_abort_explicitly(&context->transaction,
                                     (uint8_t)context->stop.instruction->operands[0].imm.value.u);
    }
    return false;
}

bool execute_unfriendly(struct context *context)
{
    return context_abort(context, ABORT_INSTRUCTION, 0);
}
