#include "linux/threads/scheduler.h"

#include "base/alloc.h"
#include "linux/state.h"
#include "linux/trap.h"

#include <assert.h>
#include <stdlib.h>

void scheduler_init(struct scheduler *scheduler, unsigned context_count)
{
    assert(context_count <= CPU_SETSIZE);
    scheduler->contexts = xcalloc(context_count, sizeof *scheduler->contexts);
    scheduler->context_count = context_count;
    TAILQ_INIT(&scheduler->ready);
    TAILQ_INIT(&scheduler->parked);
}

void scheduler_destroy(struct scheduler *scheduler)
{
    free(scheduler->contexts);
}

static bool has_context(const struct thread *thread)
{
    return thread->context >= 0 &&
           thread->process->scheduler.contexts[thread->context].thread == thread;
}

cycle_t scheduler_thread_time(const struct thread *thread)
{
    cycle_t current =
        has_context(thread) ? process_now(thread->process) - thread->running_since : 0;
    return thread->time_used + current;
}

cycle_t scheduler_process_time(const struct process *process)
{
    cycle_t total = process->scheduler.time_of_ended_threads;
    const struct thread *thread;
    TAILQ_FOREACH (thread, &process->threads.all, sibling)
        total += scheduler_thread_time(thread);
    return total;
}

static void vacate_context(struct thread *thread)
{
    struct scheduler *scheduler = &thread->process->scheduler;

    thread->time_used = scheduler_thread_time(thread);
    scheduler->contexts[thread->context].thread = NULL;
    scheduler->busy_contexts--;
}

void scheduler_withdraw(struct thread *thread)
{
    struct scheduler *scheduler = &thread->process->scheduler;

    if (has_context(thread))
        vacate_context(thread);
    if (thread->status == THREAD_READY)
        TAILQ_REMOVE(&scheduler->ready, thread, queue);
    if (thread->status == THREAD_PARKED) {
        TAILQ_REMOVE(&scheduler->parked, thread, queue);
        os_timer_cancel(&thread->wait.timeout);
    }
}

static void end_residence(struct thread *thread)
{
    if (thread->context >= 0)
        thread->process->scheduler.contexts[thread->context].residents--;
}

void scheduler_forget(struct thread *thread)
{
    end_residence(thread);
    thread->process->scheduler.time_of_ended_threads += thread->time_used;
}

static cycle_t collect_cycles(struct thread *thread)
{
    cycle_t cycles = thread->kernel_cycles;
    thread->kernel_cycles = 0;
    return cycles;
}

static void run_on(struct thread *thread, int context, cycle_t cycles)
{
    struct process *process = thread->process;
    struct scheduler *scheduler = &process->scheduler;

    end_residence(thread);
    scheduler->contexts[context].thread = thread;
    scheduler->contexts[context].residents++;
    scheduler->busy_contexts++;
    thread->context = context;
    thread->status = THREAD_RUNNING;
    thread->running_since = process_now(process);
    os_run_thread(process->multicore, context, &thread->state, cycles + collect_cycles(thread));
}

static void switch_to(struct thread *thread, int context, cycle_t cycles)
{
    struct process *process = thread->process;

    os_counters(process->multicore)->value[COUNTER_CONTEXT_SWITCHES]++;
    run_on(thread, context, cycles + process->config->os.context_switch_cycles);
}

void scheduler_start_first(struct thread *thread)
{
    thread->kernel_cycles = 0;
    run_on(thread, 0, 0);
}

static bool may_run_on(const struct thread *thread, int context)
{
    return CPU_ISSET(context, &thread->affinity);
}

/* Returns -1 if none is idle. */
static int choose_idle_context(const struct thread *thread)
{
    const struct scheduler *scheduler = &thread->process->scheduler;
    const struct scheduler_context *contexts = scheduler->contexts;
    int best = -1;

    for (int context = 0; context < (int)scheduler->context_count; context++) {
        if (contexts[context].thread || !may_run_on(thread, context))
            continue;
        if (context == thread->context)
            return context;
        if (best < 0 || contexts[context].residents < contexts[best].residents)
            best = context;
    }
    return best;
}

void scheduler_wake(struct thread *thread)
{
    scheduler_withdraw(thread);
    int context = choose_idle_context(thread);
    if (context >= 0) {
        switch_to(thread, context, 0);
    } else {
        thread->status = THREAD_READY;
        TAILQ_INSERT_TAIL(&thread->process->scheduler.ready, thread, queue);
    }
}

static void on_timeout(struct os_timer *timer)
{
    struct thread *thread = CONTAINER_OF(timer, struct thread, wait.timeout);
    syscall_retry(thread);
    kernel_settle(thread->process);
}

void scheduler_park(struct thread *thread, cycle_t deadline)
{
    thread->status = THREAD_PARKED;
    TAILQ_INSERT_TAIL(&thread->process->scheduler.parked, thread, queue);
    if (deadline != CYCLE_NEVER) {
        thread->wait.timeout.fire = on_timeout;
        os_timer_set(thread->process->multicore, &thread->wait.timeout, deadline);
    }
}

static struct thread *first_ready_for(const struct scheduler *scheduler, int context)
{
    struct thread *thread;
    TAILQ_FOREACH (thread, &scheduler->ready, queue)
        if (may_run_on(thread, context))
            return thread;
    return NULL;
}

void scheduler_leave_kernel(struct thread *thread)
{
    struct process *process = thread->process;
    int context = thread->context;
    cycle_t cycles = collect_cycles(thread);
    bool may_stay = thread->status == THREAD_RUNNING && may_run_on(thread, context);
    struct thread *next =
        may_stay && !thread->yields ? NULL : first_ready_for(&process->scheduler, context);

    thread->yields = false;
    if (may_stay && !next) {
        os_run_thread(process->multicore, context, &thread->state, cycles);
        return;
    }

    vacate_context(thread);
    if (next) {
        scheduler_withdraw(next);
        switch_to(next, context, cycles);
    } else {
        os_idle(process->multicore, context, cycles);
    }
    if (thread->status == THREAD_RUNNING)
        scheduler_wake(thread);
}
