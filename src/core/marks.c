/* The marks of <htmrt/marks.h>. Each takes the time of the no-op that it is on a real CPU. */
#include "core/context.h"

#include <htmrt/marks.h>
#include <htmrt/objects.h>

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
        context_retire_plainly(context);
        context_stop_for(context, cross);
    }
    return false;
}

static uint64_t objects_setting(const struct config *config, uint64_t which, uint64_t unknown)
{
    const uint64_t values[] = {
        [HTM_OBJECTS_MODE] = unknown, /* the program's own choice */
        [HTM_OBJECTS_HARDWARE_ATTEMPTS] = config->objects.hardware_attempts,
        [HTM_OBJECTS_TELL_OVERFLOW] = config->objects.tell_overflow,
        [HTM_OBJECTS_SOFTWARE_ATTEMPTS] = config->objects.software_attempts,
        [HTM_OBJECTS_MANAGER] = config->objects.manager,
        [HTM_OBJECTS_PATIENCE] = config->objects.patience,
        [HTM_OBJECTS_HARDWARE_BACKOFF] = config->objects.hardware_backoff,
        [HTM_OBJECTS_SOFTWARE_BACKOFF] = config->objects.software_backoff,
        [HTM_OBJECTS_HYBRID_BACKOFF] = config->objects.hybrid_backoff,
        [HTM_OBJECTS_RECLAIM] = config->objects.reclaim,
    };
    return which < COUNT_OF(values) ? values[which] : unknown;
}

static uint64_t answer_about_design(const struct config *config, uint64_t query, uint64_t unknown)
{
    switch (query) {
    case HTM_QUERY_MAX_ATTEMPTS:
        return config->htm.design & HTM_DESIGN_LOCK ? 0 : config->runtime.max_attempts;
    case HTM_QUERY_DESIGN:
        return config->htm.design;
    case HTM_QUERY_SEED:
        return config->simulator.seed;
    case HTM_QUERY_BACKOFF:
        return config->runtime.backoff_cycles;
    case HTM_QUERY_LOGTM_BACKOFF:
        return config->logtm.backoff;
    case HTM_QUERY_COUNT_LOCK_ABORTS:
        return config->runtime.count_lock_aborts;
    default:
        return objects_setting(config, query - HTM_QUERY_OBJECTS, unknown);
    }
}

static uint64_t answer(const struct context *context, uint64_t query, uint64_t unknown)
{
    struct multicore *multicore = context->multicore;
    switch (query) {
    case HTM_QUERY_SIMULATED:
        return 1;
    case HTM_QUERY_CONTEXTS:
        return multicore->context_count;
    case HTM_QUERY_IN_REGION:
        return multicore->between_region_marks;
    case HTM_QUERY_IN_SET_UP:
        return multicore->in_set_up;
    case HTM_QUERY_INSTRUCTIONS:
        return context->cpu.instructions;
    default:
        multicore_end_set_up(multicore);
        return answer_about_design(multicore->config, query, unknown);
    }
}

static bool declare_lock(struct context *context, uint64_t address)
{
    struct multicore *multicore = context->multicore;
    if (!context_synchronise(context))
        return false;
    const struct page *page = find_page_for(multicore, address, ACCESS_READ);
    if (page)
        htm_declare_lock(&multicore->htm, line_of(page, address));
    context_report(context, (struct report){.kind = REPORT_LOCK_DECLARED,
                                            .cycle = context->cpu.clock,
                                            .section.lock = address});
    return context_retire_plainly(context);
}

static void mark_phase(struct context *context, unsigned code)
{
    struct transaction *transaction = &context->transaction;
    cycle_t time = context->cpu.clock;
    if (code == HTM_MARK_LOCK_ACQUIRED)
        section_enter(transaction, (struct section_report){.lock = context->cpu.registers.gpr[RDI]},
                      time);
    else if (code == HTM_MARK_LOCK_RELEASING)
        section_leave(transaction, time);
    else if (code == HTM_MARK_WAIT_BEGIN)
        section_set_phase(transaction, PHASE_WAIT_FOR_RETRY, time);
    else if (code == HTM_MARK_BACKOFF_BEGIN)
        section_set_phase(transaction, PHASE_BACKOFF, time);
    else if (code == HTM_MARK_TOUCH_BEGIN)
        section_set_phase(transaction, PHASE_TOUCH, time);
    else if (code == HTM_MARK_WAIT_END)
        section_set_phase(transaction, PHASE_NON_TRANSACTIONAL, time);
}

static void mark_object(const struct context *context, unsigned code)
{
    _Static_assert(HTM_MARK_OBJECTS_ENDED - HTM_MARK_OBJECT_IN_PLACE == OBJECTS_ENDED,
                   "the steps are in the order of the marks");
    const struct multicore *multicore = context->multicore;
    const uint64_t *gpr = context->cpu.registers.gpr;
    if (!multicore->timed || !observers_want(&multicore->observers, REPORT_OBJECT))
        return;
    struct object_report object = {.step = code - HTM_MARK_OBJECT_IN_PLACE,
                                   .rip = context->cpu.registers.rip,
                                   .address = gpr[RDI],
                                   .contents = gpr[RSI],
                                   .version = gpr[RDX],
                                   .size = gpr[RCX]};
    context_report(
        context,
        (struct report){.kind = REPORT_OBJECT, .cycle = context->cpu.clock, .object = &object});
}

bool execute_mark(struct context *context)
{
    uint64_t *gpr = context->cpu.registers.gpr;
    unsigned code = x86_code_of(context->stop.instruction);
    bool outside = transaction_levels(&context->transaction) == 0;
    if (code == HTM_MARK_REGION_BEGIN || code == HTM_MARK_REGION_END)
        return mark_region(context, code == HTM_MARK_REGION_BEGIN ? begin_region : end_region);
    if (code == HTM_MARK_DECLARE_LOCK && outside)
        return declare_lock(context, gpr[RDI]);
    if (code == HTM_MARK_QUERY)
        gpr[RAX] = answer(context, gpr[RDI], gpr[RAX]);
    else if (code >= HTM_MARK_OBJECT_IN_PLACE && code <= HTM_MARK_OBJECTS_ENDED)
        mark_object(context, code);
    else if (outside)
        mark_phase(context, code);
    return context_retire_plainly(context);
}
