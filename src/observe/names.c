#include "observe/names.h"

const struct statistic_name abort_cause_names[ABORT_CAUSE_COUNT] = {
    [ABORT_CONFLICT] = {"conflict", "conflict"},
    [ABORT_FALLBACK_LOCK] = {"fallback_lock", "fallback lock taken"},
    [ABORT_L1_CAPACITY] = {"l1_capacity", "L1 capacity"},
    [ABORT_L2_CAPACITY] = {"l2_capacity", "L2 capacity"},
    [ABORT_PAGE_FAULT] = {"page_fault", "page fault"},
    [ABORT_INTERRUPT] = {"interrupt", "interrupt"},
    [ABORT_SYSCALL] = {"syscall", "system call"},
    [ABORT_INSTRUCTION] = {"instruction", "unfriendly instruction"},
    [ABORT_EXPLICIT] = {"explicit", "explicit xabort"},
};

const struct statistic_name time_category_names[TIME_CATEGORY_COUNT] = {
    [TIME_NON_TRANSACTIONAL] = {"non_transactional", "outside transactions"},
    [TIME_IDLE] = {"idle", "idle"},
    [TIME_KERNEL] = {"kernel", "in the kernel"},
    [TIME_HAS_LOCK] = {"has_lock", "holding the lock"},
    [TIME_COMMITTED] = {"committed", "committed work"},
    [TIME_ABORTED] = {"aborted", "aborted work"},
    [TIME_WAIT_FOR_RETRY] = {"wait_for_retry", "waiting to retry"},
    [TIME_WAIT_FOR_RETRY_PAGE_FAULT] = {"wait_for_retry_page_fault", "waiting behind a fault"},
    [TIME_CONCURRENT_IRREVOCABLE] = {"concurrent_irrevocable", "concurrent irrevocable"},
    [TIME_STALLED] = {"stalled", "stalled by a conflict"},
    [TIME_UNDO_BACKOFF] = {"undo_backoff", "undo and backoff"},
    [TIME_TOUCH] = {"touch", "touching pages"},
};

const struct statistic_name counter_names[COUNTER_COUNT] = {
    [COUNTER_L1I_MISSES] = {"l1i_misses", "L1 instruction misses"},
    [COUNTER_L1D_MISSES] = {"l1d_misses", "L1 data misses"},
    [COUNTER_L2_MISSES] = {"l2_misses", "L2 misses"},
    [COUNTER_MEMORY_WRITES] = {"memory_writes", "memory writes"},
    [COUNTER_MESSAGES] = {"messages", "messages"},
    [COUNTER_FLITS] = {"flits", "flits"},
    [COUNTER_LINK_WAIT_CYCLES] = {"link_wait_cycles", "cycles waiting for a link"},
    [COUNTER_SYSCALLS] = {"syscalls", "system calls"},
    [COUNTER_PAGE_FAULTS] = {"page_faults", "page faults"},
    [COUNTER_INTERRUPTS] = {"interrupts", "interrupts"},
    [COUNTER_CONTEXT_SWITCHES] = {"context_switches", "context switches"},
};
