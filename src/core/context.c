#include "core/context.h"

/* How far past the others a context may run in fast-forward. */
#define UNTIMED_TURN_CYCLES 10000

void context_report(const struct context *context, struct report report)
{
    report.context = context->number;
    observers_notify(&context->multicore->observers, report);
}

void context_schedule(struct context *context)
{
    struct event_queue *events = &context->multicore->events;
    event_cancel(events, &context->turn);
    event_post(events, &context->turn, max_u64(context->cpu.clock, events->now));
}

static bool runs_alone(const struct context *context)
{
    return context->cpu.mode == X86_TRANSACTIONAL;
}

bool context_yield(struct context *context)
{
    if (runs_alone(context)) /* nothing would find its conflicts */
        transaction_abort(&context->transaction, ABORT_INTERRUPT, 0);
    else
        context_schedule(context);
    return false;
}

bool context_synchronise(struct context *context)
{
    context->cpu.had_effect = true;
    if (context->cpu.clock <= context_now(context) || !context->multicore->timed)
        return true;
    context_schedule(context);
    return false;
}

/* How long after another event something that is not yet on its way could arrive. */
static cycle_t lookahead(const struct context *context)
{
    if (!context->multicore->timed)
        return UNTIMED_TURN_CYCLES;
    bool expects_data =
        context->data_cache->misses_in_flight || context->instruction_cache->misses_in_flight;
    return expects_data ? 1 : context->multicore->lookahead;
}

void context_update_horizon(struct context *context)
{
    const struct multicore *multicore = context->multicore;
    cycle_t horizon = context->next_tick;
    if (context->straddle.stepping || context->interrupt_requested) {
        horizon = 0;
    } else if (multicore->timed && !multicore->config->simulator.run_ahead) {
        horizon = min_u64(horizon, context_now(context) + 1);
    } else if (!runs_alone(context)) {
        horizon = min_u64(context_next_disturbance(context),
                          event_queue_next_time(&multicore->events) + lookahead(context));
    }
    context->cpu.horizon = horizon;
}

void context_forget_stop(struct context *context)
{
    context->stopped = false;
    context->cpu.had_effect = true;
    context->cpu.step_next = false;
    context->journal.completed = 0;
    straddle_abandon(context);
}

static bool handle_horizon(struct context *context)
{
    context->stopped = false;
    if (context->straddle.stepping) {
        context->straddle.stepping = false;
        context_update_horizon(context);
        return true;
    }
    return spin_try_park(context) ? false : context_yield(context);
}

static bool handle_stop(struct context *context)
{
    const struct x86_stop *stop = &context->stop;
    switch (stop->kind) {
    case X86_STOP_HORIZON:
        return handle_horizon(context);
    case X86_STOP_ACCESS:
        return handle_access(context);
    case X86_STOP_FETCH:
        return handle_fetch(context);
    case X86_STOP_SPECIAL:
        return handle_special(context);
    case X86_STOP_NO_CODE:
        /* Nothing of the block has run, and the page may be there by the time it can fault. */
        context->stopped = false;
        return context_fault(context, stop->address, ACCESS_FETCH);
    default:
        return context_trap(context, (struct trap){TRAP_EXCEPTION, .exception = stop->exception});
    }
}

/* Interrupts come between blocks, and between the steps of a `rep` string. */
static bool take_interrupt(struct context *context)
{
    bool ticked = context->cpu.clock >= context->next_tick;
    if (!ticked && !context->interrupt_requested)
        return false;
    if (context->stopped && (context->stop.kind != X86_STOP_SPECIAL || context->journal.completed))
        return false;
    context_trap(context, (struct trap){.kind = ticked ? TRAP_TIMER : TRAP_INTERRUPT});
    return true;
}

static void take_turn(struct event *event)
{
    struct context *context = CONTAINER_OF(event, struct context, turn);
    if (context->activity == CONTEXT_LEAVING_KERNEL)
        context_leave_kernel(context);
    else if (context->activity == CONTEXT_PARKED)
        spin_catch_up(context);
    if (context->activity != CONTEXT_RUNNING)
        return;
    if (context->stopped && context->stop.generation != context->multicore->code.generation)
        context_forget_stop(context);
    if (take_interrupt(context))
        return;

    context_update_horizon(context);
    do {
        if (!context->stopped) {
            x86_run(&context->cpu, &context->stop);
            context->stopped = true;
            if (context->straddle.parts[0])
                straddle_finish(context);
        }
    } while (handle_stop(context));
}

/* ---- What the caches tell the context ---- */

static void retry(struct context *context)
{
    if (context->activity != CONTEXT_WAITING)
        return;
    context->activity = CONTEXT_RUNNING;
    context->cpu.clock = max_u64(context->cpu.clock, context_now(context));
    context_schedule(context);
}

static void retry_data(struct l1_client *client)
{
    retry(CONTAINER_OF(client, struct context, data_client));
}

static void retry_fetch(struct l1_client *client)
{
    retry(CONTAINER_OF(client, struct context, instruction_client));
}

static void expect_for_data(struct l1_client *client, cycle_t time)
{
    spin_wake_before(CONTAINER_OF(client, struct context, data_client), time);
}

static void expect_for_fetch(struct l1_client *client, cycle_t time)
{
    spin_wake_before(CONTAINER_OF(client, struct context, instruction_client), time);
}

void context_init(struct context *context, struct multicore *multicore, unsigned number)
{
    context->multicore = multicore;
    context->number = number;
    context->turn = (struct event){.fire = take_turn, .rank = RANK_CONTEXT + number};
    context->data_client = (struct l1_client){revoke_line, retry_data, expect_for_data};
    context->data_cache = &multicore->hierarchy.caches[data_cache_of(number)];
    context->data_cache->client = &context->data_client;
    context->instruction_client = (struct l1_client){revoke_fetch, retry_fetch, expect_for_fetch};
    context->instruction_cache = &multicore->hierarchy.caches[instruction_cache_of(number)];
    context->instruction_cache->client = &context->instruction_client;
    context->transaction_client.aborted = roll_back;
    transaction_init(&context->transaction, &multicore->htm, number, context->data_cache,
                     &context->transaction_client);
    bus_init(context);
    x86_cpu_init(&context->cpu, &multicore->code);
    context->cpu.mode = X86_TIMED;
}
