#include "handler.h"

#include "backoff.h"
#include "elider.h"
#include "killer.h"
#include "prefault.h"
#include "spin.h"
#include "undo_log.h"

#define CONCURRENT_DESIGNS (HTM_DESIGN_CIT | HTM_DESIGN_LAZY_IRR)
/* Those that add to a first attempt that commits. */
#define ELABORATE_DESIGNS                                                                          \
    (HTM_DESIGN_COO | HTM_DESIGN_PREFAULT | HTM_DESIGN_HOURGLASS | HTM_DESIGN_SOK)

_Thread_local bool htmrt_simple;

/* Only the elaborate path keeps this. */
static _Thread_local struct {
    unsigned depth;
    bool has_priority;
} thread;

/* ---- Attempts ---- */

/* The hourglass, or the right to run a power transaction. */
static void give_up_priority(struct fallback_lock *lock)
{
    if (thread.has_priority)
        atomic_store_explicit(&lock->priority, 0, memory_order_release);
    thread.has_priority = false;
}

void htmrt_open_attempts(void)
{
    thread.depth = 1;
    if (htmrt_design_has(HTM_DESIGN_PREFAULT))
        htmrt_prefault();
    if (htmrt_design_has(HTM_DESIGN_LOGTM))
        htmrt_provide_undo_log();
}

void htmrt_close_attempts(struct fallback_lock *lock)
{
    thread.depth = 0;
    give_up_priority(lock);
    if (htmrt_design_has(HTM_DESIGN_SOK))
        htmrt_lower_own_flag();
}

uint64_t htmrt_start_attempt(struct fallback_lock *lock)
{
    if (htmrt_design_has(HTM_DESIGN_HOURGLASS) && !thread.has_priority)
        htmrt_word_wait(&lock->priority);
    if (htmrt_design_has(HTM_DESIGN_SOK))
        htmrt_raise_own_flag();
    bool power = htmrt_design_has(POWER_DESIGNS) && thread.has_priority;
    return power ? htm_xbegin_power() : htm_xbegin();
}

static uint64_t attempt(struct fallback_lock *lock)
{
    uint64_t status = htmrt_start_attempt(lock);
    if (!htmrt_design_has(HTM_DESIGN_COO))
        return htmrt_subscribe(lock, status);
    if (status == HTM_STARTED && htm_xlock((volatile uint64_t *)&lock->word))
        _xabort(HTM_ABORT_LOCK_HELD);
    return status;
}

/* ---- Irrevocability ---- */

static enum section_mode fall_back(struct fallback_lock *lock)
{
    give_up_priority(lock);
    if (!htmrt_design_has(CONCURRENT_DESIGNS)) {
        thread.depth = 0;
        htmrt_lock_acquire(lock);
        return SECTION_LOCKED;
    }

    thread.depth = 1;
    htmrt_spin_enrol();
    HTM_MARK(HTM_MARK_WAIT_BEGIN, lock);
    if (htmrt_design_has(HTM_DESIGN_CIT))
        htmrt_word_take(&lock->irrevocability);
    htmrt_spin_while(&lock->word, 1);
    if (htmrt_design_has(HTM_DESIGN_CIT))
        htm_ixbegin((volatile uint64_t *)&lock->word);
    else
        htm_token_begin();
    return SECTION_TRANSACTION;
}

/* ---- After an abort ---- */

/* An explicit abort never has the retry bit. Going by the bit alone, each thread that found the
 * lock held would take it in turn, and speculation might never resume. */
static bool may_succeed_on_retry(uint64_t status)
{
    return (status & _XABORT_RETRY) || aborted_with_code(status, HTM_ABORT_LOCK_HELD);
}

/* After a conflict this is a guess, since the status does not name the line. */
static bool caused_by_lock(const struct fallback_lock *lock, uint64_t status)
{
    return aborted_with_code(status, HTM_ABORT_LOCK_HELD) ||
           (status & _XABORT_CONFLICT && htmrt_lock_is_held(lock));
}

static bool counts_towards_limit(const struct fallback_lock *lock, uint64_t status)
{
    if (!htmrt_parameters.count_lock_aborts && caused_by_lock(lock, status))
        return false;
    if (htmrt_design_has(HTM_DESIGN_LOGTM))
        return status == _XABORT_RETRY; /* a section that is longer than a time slice */
    if (htmrt_design_has(HTM_DESIGN_POWER))
        return !(status & _XABORT_CONFLICT &&
                 atomic_load_explicit(&lock->priority, memory_order_relaxed));
    return !htmrt_design_has(HTM_DESIGN_POWER_PLUS) || !(status & HTM_STATUS_POWER);
}

/* For a section that has used its attempts. Returns whether it may make more. */
static bool escalate(struct fallback_lock *lock, struct history *history)
{
    if (thread.has_priority)
        return false;
    if (htmrt_design_has(POWER_DESIGNS)) {
        thread.has_priority = htmrt_word_try(&lock->priority);
        return true;
    }
    if (!htmrt_design_has(HTM_DESIGN_HOURGLASS))
        return false;
    HTM_MARK(HTM_MARK_WAIT_BEGIN, lock);
    htmrt_word_take(&lock->priority);
    HTM_MARK(HTM_MARK_WAIT_END, lock);
    thread.has_priority = true;
    history->attempts = 0;
    return true;
}

static bool should_retry(struct fallback_lock *lock, uint64_t status, struct history *history)
{
    /* A restart must not bring a section nearer to the lock, where it could not restart. */
    if (aborted_with_code(status, ABORT_RESTART))
        return true;
    if (!may_succeed_on_retry(status))
        return false;
    history->attempts += counts_towards_limit(lock, status);
    return history->attempts < htmrt_parameters.max_attempts || escalate(lock, history);
}

/* Listing 2 of the PfTouch paper. Returns the status to go on with. */
static uint64_t touch_if_faulted(uint64_t status)
{
    if (!htmrt_design_has(HTM_DESIGN_PFTOUCH) || !(status & HTM_STATUS_PAGE_FAULT))
        return status;
    HTM_MARK(HTM_MARK_TOUCH_BEGIN, 0);
    htm_xtouch(status);
    HTM_MARK(HTM_MARK_WAIT_END, 0);
    return _XABORT_RETRY;
}

static void stand_back(uint64_t status, struct history *history)
{
    if (!(status & _XABORT_CONFLICT))
        return;
    if (htmrt_design_has(HTM_DESIGN_SOK))
        htmrt_wait_for_killer(status);
    htmrt_back_off_after(++history->conflicts);
}

bool htmrt_prepare_retry(struct fallback_lock *lock, uint64_t status, struct history *history)
{
    if (htmrt_design_has(HTM_DESIGN_SOK))
        htmrt_lower_own_flag();
    status = touch_if_faulted(status);
    if (!should_retry(lock, status, history))
        return false;
    stand_back(status, history);
    return true;
}

enum section_mode htmrt_handle_abort(struct fallback_lock *lock, uint64_t status)
{
    struct history history = {0};
    if (htmrt_design_has(CONCURRENT_DESIGNS | POWER_DESIGNS)) {
        htmrt_simple = false; /* there may be something to release at the end */
        thread.depth = 1;
    }
    do {
        if (!htmrt_prepare_retry(lock, status, &history))
            return fall_back(lock);
        htmrt_lock_wait(lock);
        status = attempt(lock);
    } while (status != HTM_STARTED);
    return SECTION_TRANSACTION;
}

/* ---- The elaborate path ---- */

enum section_mode htmrt_enter_elaborately(struct fallback_lock *lock)
{
    if (&htmrt_elider) {
        /* The elider has its own copy of the runtime, which does not know this one's heap. */
        if (htmrt_design_has(HTM_DESIGN_PREFAULT))
            htmrt_prefault();
        htmrt_elider.begin();
        return SECTION_TRANSACTION;
    }
    if (thread.depth > 0) {
        thread.depth++;
        htmrt_subscribe(lock, htm_xbegin());
        return SECTION_TRANSACTION;
    }
    if (!htmrt_parameters.known && htmrt_parameters.simulated)
        htmrt_refresh_parameters();
    if (htmrt_parameters.max_attempts == 0)
        return fall_back(lock);
    htmrt_open_attempts();
    if (!htmrt_design_has(ELABORATE_DESIGNS)) {
        thread.depth = 0;
        htmrt_simple = true;
    }
    uint64_t status = attempt(lock);
    return status == HTM_STARTED ? SECTION_TRANSACTION : htmrt_handle_abort(lock, status);
}

static void end_transaction(struct fallback_lock *lock)
{
    if (!htmrt_design_has(CONCURRENT_DESIGNS | HTM_DESIGN_COO)) {
        _xend();
        return;
    }
    enum htm_ending ending = htm_xend();
    if (ending == HTM_END_LOCKED)
        atomic_store_explicit(&lock->word, 0, memory_order_release);
    if (ending != HTM_END_COMMITTED && htmrt_design_has(HTM_DESIGN_CIT))
        atomic_store_explicit(&lock->irrevocability, 0, memory_order_release);
}

bool htmrt_leave_elaborately(struct fallback_lock *lock)
{
    if (&htmrt_elider)
        return htmrt_elider.end();
    if (thread.depth == 0)
        return htmrt_leave_simply();
    end_transaction(lock);
    if (--thread.depth == 0) {
        htmrt_close_attempts(lock);
        htmrt_simple = !htmrt_design_has(ELABORATE_DESIGNS);
    }
    return true;
}
