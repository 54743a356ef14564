#include "linux/time/timers.h"

#include "base/alloc.h"
#include "linux/state.h"
#include "linux/trap.h"

#include <limits.h>
#include <stdlib.h>

/* A faster timer would leave no time to run its handler. It counts overruns instead. */
#define MIN_MICROSECONDS_BETWEEN_SIGNALS 20

void timers_init(struct process *process)
{
    struct clock real = {.kind = UPTIME_CLOCK}, cpu = {.kind = PROCESS_CLOCK};

    timer_add(process, INTERVAL_TIMER_ID(ITIMER_REAL), real)->signal = SIGALRM;
    timer_add(process, INTERVAL_TIMER_ID(ITIMER_VIRTUAL), cpu)->signal = SIGVTALRM;
    timer_add(process, INTERVAL_TIMER_ID(ITIMER_PROF), cpu)->signal = SIGPROF;
}

static void remove_from_id(struct process *process, int lowest_id)
{
    struct timer *next;
    for (struct timer *timer = LIST_FIRST(&process->timers.all); timer; timer = next) {
        next = LIST_NEXT(timer, link);
        if (timer->id >= lowest_id)
            timer_remove(timer);
    }
}

void timers_destroy(struct process *process)
{
    remove_from_id(process, INT_MIN);
}

void timers_reset_for_exec(struct process *process)
{
    remove_from_id(process, 0);
}

/* Asks to be called at the expiry, but no sooner than `delay` from now. */
static void schedule(struct timer *timer, cycle_t delay)
{
    struct process *process = timer->process;

    if (timer->armed && timer->signal && timer->expiry != CYCLE_NEVER &&
        !clock_counts_cpu_time(&timer->clock))
        os_timer_set(process->multicore, &timer->alarm,
                     max_u64(timer->expiry, process_now(process) + delay));
    else
        os_timer_cancel(&timer->alarm);
}

static void send_signal(struct timer *timer, uint64_t expiries)
{
    struct process *process = timer->process;
    struct thread *thread = timer->thread ? thread_find(process, timer->thread) : NULL;
    siginfo_t info = signal_info(timer->signal, SI_KERNEL);

    if (timer->thread && !thread)
        return;
    if (timer->id >= 0) {
        siginfo_t *queued = signal_queue_find_timer(
            thread ? &thread->signals.queue : &process->signals.queue, timer->id);
        uint64_t overruns = queued ? queued->si_overrun + expiries : expiries - 1;
        timer->overruns = (int)min_u64(overruns, INT_MAX);
        if (queued) {
            queued->si_overrun = timer->overruns;
            return;
        }
        info.si_code = SI_TIMER;
        info.si_timerid = timer->id;
        info.si_overrun = timer->overruns;
        info.si_value = timer->value;
    }
    signals_send(process, thread, &info);
}

static void expire(struct timer *timer, cycle_t now)
{
    uint64_t expiries = timer->interval ? (now - timer->expiry) / timer->interval + 1 : 1;

    timer->armed = timer->interval != 0;
    timer->expiry = cycles_add(timer->expiry, expiries * timer->interval);
    send_signal(timer, expiries);
    schedule(timer, MIN_MICROSECONDS_BETWEEN_SIGNALS * timer->process->config->core.frequency_mhz);
}

static void on_alarm(struct os_timer *alarm)
{
    struct timer *timer = CONTAINER_OF(alarm, struct timer, alarm);
    expire(timer, process_now(timer->process));
    kernel_settle(timer->process);
}

void timers_tick(struct process *process)
{
    struct timer *timer;
    LIST_FOREACH (timer, &process->timers.all, link) {
        if (!timer->armed || !timer->signal || !clock_counts_cpu_time(&timer->clock))
            continue;
        cycle_t now = clock_cycles(process, &timer->clock);
        if (now >= timer->expiry)
            expire(timer, now);
    }
}

cycle_t timers_next_wakeup(struct process *process)
{
    cycle_t time = CYCLE_NEVER;
    const struct timer *timer;
    LIST_FOREACH (timer, &process->timers.all, link)
        if (timer->armed && timer->signal && !clock_counts_cpu_time(&timer->clock) &&
            signals_would_be_noticed(process, timer->thread, timer->signal))
            time = min_u64(time, timer->expiry);
    return time;
}

struct timer *timer_add(struct process *process, int id, struct clock clock)
{
    struct timer *timer = xcalloc(1, sizeof *timer);
    *timer = (struct timer){.process = process, .id = id, .clock = clock, .alarm.fire = on_alarm};
    LIST_INSERT_HEAD(&process->timers.all, timer, link);
    process->timers.created += id >= 0;
    return timer;
}

struct timer *timer_find(const struct process *process, int id)
{
    struct timer *timer;
    LIST_FOREACH (timer, &process->timers.all, link)
        if (timer->id == id)
            return timer;
    return NULL;
}

void timer_remove(struct timer *timer)
{
    os_timer_cancel(&timer->alarm);
    LIST_REMOVE(timer, link);
    timer->process->timers.created -= timer->id >= 0;
    free(timer);
}

void timer_set(struct timer *timer, const struct itimerspec *setting, bool absolute)
{
    const struct process *process = timer->process;

    timer->armed = setting->it_value.tv_sec || setting->it_value.tv_nsec;
    timer->interval = timer->armed ? timespec_to_cycles(process, setting->it_interval) : 0;
    timer->expiry = absolute ? clock_cycles_at(process, &timer->clock, setting->it_value)
                             : cycles_add(clock_cycles(process, &timer->clock),
                                          timespec_to_cycles(process, setting->it_value));
    timer->overruns = 0;
    schedule(timer, 0);
}

struct itimerspec timer_get(const struct timer *timer)
{
    const struct process *process = timer->process;
    cycle_t now = clock_cycles(process, &timer->clock), left = 0;

    if (timer->armed && now < timer->expiry)
        left = timer->expiry - now;
    else if (timer->armed && timer->interval)
        left = timer->interval - (now - timer->expiry) % timer->interval;
    return (struct itimerspec){cycles_to_timespec(process, timer->interval),
                               cycles_to_timespec(process, left)};
}
