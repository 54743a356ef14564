/* The RTM instructions, and the registers' side of an abort. `xtest` is translated inline. */
#include "core/context.h"

static void set_transactional(struct context *context, bool transactional)
{
    context->cpu.mode &= ~(unsigned)X86_TRANSACTIONAL;
    if (transactional)
        context->cpu.mode |= X86_TRANSACTIONAL;
    else
        revoke_transactional_permits(context);
    if (!context->multicore->timed)
        context_update_horizon(context);
}

bool execute_xbegin(struct context *context)
{
    const struct config *config = context->multicore->config;
    struct transaction *transaction = &context->transaction;
    if (!transaction_may_nest(transaction)) {
        if (context_synchronise(context))
            transaction_abort(transaction, ABORT_INSTRUCTION, STATUS_NESTED);
        return false;
    }
    bool outermost = !transaction_active(transaction);
    transaction_begin(transaction, context->cpu.clock);
    if (!outermost)
        return context_retire(context, config->core.instruction_cycles);

    context->checkpoint = context->cpu.registers;
    context->checkpoint.rip = x86_target(context->stop.instruction);
    set_transactional(context, true);
    return context_retire(context, config->htm.begin_cycles);
}

bool execute_xend(struct context *context)
{
    const struct config *config = context->multicore->config;
    bool outermost = context->transaction.depth == 1;
    context_retire(context,
                   outermost ? config->htm.commit_cycles : config->core.instruction_cycles);
    transaction_end(&context->transaction, context->cpu.clock);
    if (outermost)
        set_transactional(context, false);
    return true;
}

bool execute_xabort(struct context *context)
{
    if (context_synchronise(context))
        transaction_abort_explicitly(&context->transaction,
                                     (uint8_t)context->stop.instruction->operands[0].imm.value.u);
    return false;
}

bool execute_unfriendly(struct context *context)
{
    if (context_synchronise(context))
        transaction_abort(&context->transaction, ABORT_INSTRUCTION, 0);
    return false;
}

/* A miss that is in flight goes on without the context. */
void roll_back(struct transaction_client *client, uint64_t status)
{
    struct context *context = CONTAINER_OF(client, struct context, transaction_client);
    struct x86_cpu *cpu = &context->cpu;
    context_forget_stop(context);
    set_transactional(context, false);
    cpu->registers = context->checkpoint;
    cpu->registers.gpr[RAX] = status;
    cpu->clock =
        max_u64(cpu->clock, context_now(context)) + context->multicore->config->htm.abort_cycles;
    context->activity = CONTEXT_RUNNING;
    context_schedule(context);
}
