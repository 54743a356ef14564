/* The marks of <htmrt/marks.h>. Each takes the time of the no-op that it is on a real CPU. */
#include "core/context.h"

#include <htmrt/marks.h>

static bool retire_mark(struct context *context)
{
    return context_retire(context, context->multicore->config->core.instruction_cycles);
}

static void cross_region_edge(struct os_timer *timer, bool begin)
{
    struct context *context = CONTAINER_OF(timer, struct context, kernel_entry);
    struct multicore *multicore = context->multicore;
    context->activity = CONTEXT_RUNNING;
    context->cpu.clock = context_now(context);
    context_schedule(context);
    multicore->between_region_marks = begin;
    if (multicore->region)
        multicore->region->marked(multicore->region, begin);
}

static void begin_region(struct os_timer *timer)
{
    cross_region_edge(timer, true);
}

static void end_region(struct os_timer *timer)
{
    cross_region_edge(timer, false);
}

static bool mark_region(struct context *context, void (*cross)(struct os_timer *timer))
{
    if (transaction_active(&context->transaction))
        return execute_unfriendly(context);
    if (context_synchronise(context)) {
        retire_mark(context);
        context_stop_for(context, cross);
    }
    return false;
}

static uint64_t answer(const struct multicore *multicore, uint64_t query, uint64_t unknown)
{
    const struct config *config = multicore->config;
    switch (query) {
    case HTM_QUERY_SIMULATED:
        return 1;
    case HTM_QUERY_CONTEXTS:
        return multicore->context_count;
    case HTM_QUERY_MAX_ATTEMPTS:
        return config->htm.design & DESIGN_LOCK ? 0 : config->runtime.max_attempts;
    case HTM_QUERY_IN_REGION:
        return multicore->between_region_marks;
    default:
        return unknown;
    }
}

static bool declare_lock(struct context *context, uint64_t address)
{
    struct multicore *multicore = context->multicore;
    if (!context_synchronise(context))
        return false;
    const struct page *page = find_page_for(multicore, address, ACCESS_READ);
    if (page)
        *map_insert(&multicore->htm.fallback_locks, physical_address(page, address) / LINE_BYTES) =
            1;
    return retire_mark(context);
}

static void enter_phase(struct context *context, enum phase phase)
{
    context->thread->phase = phase;
    context_report(context, (struct report){
                                .kind = REPORT_PHASE, .cycle = context->cpu.clock, .phase = phase});
}

static void mark_phase(struct context *context, unsigned code)
{
    if (code == HTM_MARK_LOCK_RELEASING)
        context_report(
            context, (struct report){.kind = REPORT_IRREVOCABLE_END, .cycle = context->cpu.clock});
    if (code == HTM_MARK_WAIT_BEGIN)
        enter_phase(context, PHASE_WAIT_FOR_RETRY);
    else if (code == HTM_MARK_LOCK_ACQUIRED)
        enter_phase(context, PHASE_HAS_LOCK);
    else if (code == HTM_MARK_WAIT_END || code == HTM_MARK_LOCK_RELEASING)
        enter_phase(context, PHASE_NON_TRANSACTIONAL);
}

bool execute_mark(struct context *context)
{
    uint64_t *gpr = context->cpu.registers.gpr;
    unsigned code = x86_mark_code(context->stop.instruction);
    bool outside = !transaction_active(&context->transaction);
    if (code == HTM_MARK_REGION_BEGIN || code == HTM_MARK_REGION_END)
        return mark_region(context, code == HTM_MARK_REGION_BEGIN ? begin_region : end_region);
    if (code == HTM_MARK_DECLARE_LOCK && outside)
        return declare_lock(context, gpr[RDI]);
    if (code == HTM_MARK_QUERY)
        gpr[RAX] = answer(context->multicore, gpr[RDI], gpr[RAX]);
    else if (outside)
        mark_phase(context, code);
    return retire_mark(context);
}
