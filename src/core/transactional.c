/* The registers' side of a transaction, whichever instructions begin and end it: the checkpoint,
 * the mode of translated code, and the answers to the engine. */
#include "core/context.h"
#include "core/ooo/pipeline.h"

void context_set_transactional(struct context *context, bool transactional)
{
    context->cpu.mode &= ~(unsigned)X86_TRANSACTIONAL;
    if (transactional)
        context->cpu.mode |= X86_TRANSACTIONAL;
    else
        revoke_transactional_permits(context);
    if (!context->multicore->timed || context->transaction.doomed)
        context_update_horizon(context);
}

bool context_begin(struct context *context, enum style style, enum beginning kind, uint64_t handler)
{
    multicore_end_set_up(context->multicore);
    if (!transaction_begin(&context->transaction, kind, context->cpu.clock))
        return false;
    /* Its write-backs are events, which are slow to post far ahead of the global clock. */
    if (context->multicore->timed)
        context->cpu.horizon =
            min_u64(context->cpu.horizon, context_now(context) + EVENT_WHEEL_SLOTS);
    context->style = style;
    if (style != STYLE_HYBRID) {
        context->checkpoint = context->cpu.registers;
        context->checkpoint.rip = handler;
    }
    if (htm_has(&context->multicore->htm, HTM_DESIGN_LOGTM))
        undo_log_reset(context);
    context_set_transactional(context, kind != BEGIN_SELECTIVE);
    return true;
}

bool context_may_end(struct context *context)
{
    if (transaction_ends_alone(&context->transaction))
        return true;
    if (!context_synchronise(context))
        return false;
    context->activity = CONTEXT_WAITING;
    if (!transaction_may_end(&context->transaction))
        return context_stall(context);
    context->activity = CONTEXT_RUNNING;
    return true;
}

enum htm_ending context_end(struct context *context)
{
    const struct config *config = context->multicore->config;
    struct transaction *transaction = &context->transaction;
    bool alone = transaction_ends_alone(transaction);
    bool commits = transaction->depth == 1;
    context->cpu.clock += commits ? config->htm.commit_cycles : config->core.instruction_cycles;
    enum htm_ending ending = transaction_end(transaction, context->cpu.clock);
    if (commits)
        context_set_transactional(context, false);
    if (!alone)
        context_update_horizon(context);
    return ending;
}

bool context_abort(struct context *context, enum abort_cause cause, uint64_t status)
{
    if (context_synchronise(context)) {
        context->activity = CONTEXT_WAITING;
        transaction_abort(&context->transaction, cause, status);
    }
    return false;
}

/* While the OS has a context, the registers that count are the thread's. */
static void publish_registers(struct context *context)
{
    if (context->activity == CONTEXT_TRAPPED)
        context->thread->registers = context->cpu.registers;
}

void context_force(struct context *context, enum abort_cause cause)
{
    transaction_force(&context->transaction, cause);
    if (context->exception_flag) {
        if (context->pipeline)
            pipeline_squash(context);
        hybrid_raise_exception(context);
        publish_registers(context);
    }
}

void context_restore(struct context *context, uint64_t status)
{
    context->cpu.registers = context->checkpoint;
    if (context->style == STYLE_HLE)
        context->elision.plain_rip = context->checkpoint.rip;
    else
        context->cpu.registers.gpr[RAX] = status;
    if (context->thread->record.phase == PHASE_UNDO)
        section_set_phase(&context->transaction, PHASE_NON_TRANSACTIONAL,
                          max_u64(context->cpu.clock, context_now(context)));
}

/* ---- What the engine tells the context ---- */

static struct context *context_of(struct transaction_client *client)
{
    return CONTAINER_OF(client, struct context, transaction_client);
}

static void go_on(struct context *context, cycle_t latency)
{
    if (context->activity == CONTEXT_TRAPPED) {
        context->cpu.clock += latency;
        return;
    }
    context->cpu.clock = max_u64(context->cpu.clock, context_now(context)) + latency;
    if (context->activity != CONTEXT_LEAVING_KERNEL)
        context->activity = CONTEXT_RUNNING;
    context_schedule(context);
}

/* A miss that is in flight goes on without the context. */
static void aborted(struct transaction_client *client, uint64_t status)
{
    struct context *context = context_of(client);
    if (context->pipeline)
        pipeline_abort(context, context->style == STYLE_RTM || context->style == STYLE_HLE);
    context_forget_stop(context);
    context_set_transactional(context, false);
    if (context->transaction.state == TRANSACTION_UNDOING)
        undo_log_start_handler(context);
    else if (context->style == STYLE_HYBRID)
        hybrid_aborted(context, status);
    else if (context->style != STYLE_NONE)
        context_restore(context, status);
    publish_registers(context);
    go_on(context, context->multicore->config->htm.abort_cycles);
}

static void turned_locked(struct transaction_client *client)
{
    struct context *context = context_of(client);
    /* The store queue is kept, and its stores become plain ones. */
    if (context->pipeline)
        pipeline_squash(context);
    /* The stop belongs to transactional code, unless an emulated instruction is half done. */
    if (!context->journal.completed)
        context_forget_stop(context);
    context_set_transactional(context, false);
    go_on(context, context->multicore->config->htm.commit_cycles);
}

static void retry(struct transaction_client *client, cycle_t delay)
{
    context_retry(context_of(client), delay);
}

static void break_deadlock(struct os_timer *timer)
{
    transaction_break_deadlock(&CONTAINER_OF(timer, struct context, deadlock_breaker)->transaction);
}

static void deadlocked(struct transaction_client *client)
{
    struct context *context = context_of(client);
    os_timer_set(context->multicore, &context->deadlock_breaker,
                 context_now(context) + context->multicore->lookahead);
}

static uint64_t instructions(struct transaction_client *client)
{
    return context_of(client)->cpu.instructions;
}

void transactional_init(struct context *context)
{
    context->deadlock_breaker.fire = break_deadlock;
    context->transaction_client =
        (struct transaction_client){aborted, turned_locked, retry, deadlocked, instructions};
    transaction_init(&context->transaction, &context->multicore->htm, context->number,
                     &context->transaction_client);
}
