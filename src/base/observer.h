/* What the machine tells its observers. Observers listen and never steer, so attaching one cannot
 * change a simulated result.
 *
 * Contexts are out of step with each other by as much as they run ahead. A commit or an abort is
 * reported when it takes effect, and dated for when its latency will have passed. */
#pragma once

#include "base/common.h"

enum abort_cause {
    ABORT_CONFLICT,
    ABORT_FALLBACK_LOCK,
    ABORT_L1_CAPACITY,
    ABORT_L2_CAPACITY,
    ABORT_PAGE_FAULT,
    ABORT_INTERRUPT,
    ABORT_SYSCALL,
    ABORT_INSTRUCTION,
    ABORT_EXPLICIT,
    ABORT_CAUSE_COUNT,
};

/* What a hardware context is doing. */
enum phase {
    PHASE_IDLE,
    PHASE_KERNEL,
    PHASE_NON_TRANSACTIONAL,
    PHASE_HAS_LOCK,
    PHASE_WAIT_FOR_RETRY,
};

enum report_kind {
    REPORT_PHASE,
    REPORT_BEGIN, /* of an outermost transaction */
    REPORT_COMMIT,
    REPORT_ABORT,
    REPORT_IRREVOCABLE_END,     /* a section finished under the fallback lock */
    REPORT_LOCK_HOLDER_FAULTED, /* the kernel starts on a page fault of a thread with the lock */
};

struct report {
    enum report_kind kind;
    unsigned context;
    cycle_t cycle;
    union {
        enum phase phase;       /* REPORT_PHASE */
        enum abort_cause cause; /* REPORT_ABORT */
        cycle_t duration;       /* REPORT_LOCK_HOLDER_FAULTED */
    };
};

struct observer {
    void (*notify)(struct observer *observer, const struct report *report);
    struct observer *next;
};

struct observers {
    struct observer *first;
};

static inline void observers_add(struct observers *observers, struct observer *observer)
{
    observer->next = observers->first;
    observers->first = observer;
}

static inline void observers_notify(const struct observers *observers, struct report report)
{
    for (struct observer *observer = observers->first; observer; observer = observer->next)
        observer->notify(observer, &report);
}

/* Things too frequent to report one by one. They only grow; observers take differences. */
enum counter {
    COUNTER_L1I_MISSES,
    COUNTER_L1D_MISSES,
    COUNTER_L2_MISSES,
    COUNTER_MEMORY_WRITES,
    COUNTER_MESSAGES,
    COUNTER_FLITS,
    COUNTER_LINK_WAIT_CYCLES,
    COUNTER_SYSCALLS,
    COUNTER_PAGE_FAULTS,
    COUNTER_INTERRUPTS,
    COUNTER_CONTEXT_SWITCHES,
    COUNTER_COUNT,
};

struct counters {
    uint64_t value[COUNTER_COUNT];
};
