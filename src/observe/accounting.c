#include "observe/accounting.h"

#include "base/alloc.h"

#include <stdlib.h>

struct account {
    enum phase phase;
    cycle_t since; /* the time before this has been counted */
    cycle_t holder_fault_time;
    enum time_category last_category;
};

static const enum time_category phase_categories[] = {
    [PHASE_IDLE] = TIME_IDLE,
    [PHASE_KERNEL] = TIME_KERNEL,
    [PHASE_NON_TRANSACTIONAL] = TIME_NON_TRANSACTIONAL,
    [PHASE_HAS_LOCK] = TIME_HAS_LOCK,
    [PHASE_WAIT_FOR_RETRY] = TIME_WAIT_FOR_RETRY,
};

/* Faults start at moments that no context has run past, so `cycle` is never before the last. */
static cycle_t holder_fault_time(const struct accounting *accounting, cycle_t cycle)
{
    cycle_t start = accounting->holder_faults.start;
    return accounting->holder_faults.before +
           (min_u64(max_u64(cycle, start), accounting->holder_faults.end) - start);
}

static void add_holder_fault(struct accounting *accounting, const struct report *report)
{
    accounting->holder_faults.before = holder_fault_time(accounting, report->cycle);
    accounting->holder_faults.start = report->cycle;
    accounting->holder_faults.end =
        max_u64(accounting->holder_faults.end, report->cycle + report->duration);
}

static void count_until(struct accounting *accounting, struct account *account, cycle_t cycle,
                        enum time_category category)
{
    cycle_t *time = accounting->statistics.time;
    cycle_t fault_time = holder_fault_time(accounting, cycle);
    if (cycle < account->since) {
        /* The latency of a commit or an abort has been cut short. */
        time[account->last_category] -= account->since - cycle;
    } else {
        cycle_t length = cycle - account->since;
        cycle_t for_fault = category == TIME_WAIT_FOR_RETRY
                                ? min_u64(length, fault_time - account->holder_fault_time)
                                : 0;
        time[category] += length - for_fault;
        time[TIME_WAIT_FOR_RETRY_PAGE_FAULT] += for_fault;
        account->last_category = category;
    }
    account->since = cycle;
    account->holder_fault_time = fault_time;
}

static void count(struct accounting *accounting, struct account *account,
                  const struct report *report)
{
    struct statistics *statistics = &accounting->statistics;
    enum time_category category = phase_categories[account->phase];
    switch (report->kind) {
    case REPORT_LOCK_HOLDER_FAULTED:
        add_holder_fault(accounting, report);
        return;
    case REPORT_BEGIN:
        statistics->transactions.started++;
        break;
    case REPORT_COMMIT:
        statistics->transactions.committed++;
        category = TIME_COMMITTED;
        break;
    case REPORT_ABORT:
        statistics->aborts[report->cause]++;
        category = TIME_ABORTED;
        break;
    case REPORT_IRREVOCABLE_END:
        statistics->transactions.irrevocable++;
        break;
    default:
        break;
    }
    count_until(accounting, account, report->cycle, category);
}

static void notify(struct observer *observer, const struct report *report)
{
    struct accounting *accounting = CONTAINER_OF(observer, struct accounting, observer);
    struct account *account = &accounting->accounts[report->context];
    if (accounting->counting)
        count(accounting, account, report);
    if (report->kind == REPORT_PHASE)
        account->phase = report->phase;
}

void accounting_init(struct accounting *accounting, unsigned context_count)
{
    *accounting = (struct accounting){
        .observer = {.notify = notify},
        .accounts = xcalloc(context_count, sizeof *accounting->accounts),
        .context_count = context_count,
    };
}

void accounting_destroy(struct accounting *accounting)
{
    free(accounting->accounts);
}

void accounting_start(struct accounting *accounting, const struct totals *totals)
{
    accounting->counting = true;
    accounting->at_start = *totals;
    accounting->statistics.intervals++;
    for (unsigned i = 0; i < accounting->context_count; i++) {
        accounting->accounts[i].since = totals->cycle;
        accounting->accounts[i].holder_fault_time = holder_fault_time(accounting, totals->cycle);
    }
}

void accounting_stop(struct accounting *accounting, const struct totals *totals)
{
    struct statistics *statistics = &accounting->statistics;
    const struct totals *start = &accounting->at_start;
    accounting->counting = false;
    statistics->cycles += totals->cycle - start->cycle;
    statistics->instructions += totals->instructions - start->instructions;
    for (unsigned i = 0; i < COUNTER_COUNT; i++)
        statistics->counters.value[i] += totals->counters.value[i] - start->counters.value[i];
    for (unsigned i = 0; i < accounting->context_count; i++) {
        struct account *account = &accounting->accounts[i];
        count_until(accounting, account, totals->cycle, phase_categories[account->phase]);
    }
}
