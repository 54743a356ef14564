#include "handler.h"

static bool aborted_with_code(unsigned status, unsigned code)
{
    return (status & _XABORT_EXPLICIT) && _XABORT_CODE(status) == code;
}

/* An explicit abort never has the retry bit. Going by the bit alone, each thread that found the
 * lock held would take it in turn, and speculation might never resume. */
static bool may_succeed_on_retry(unsigned status)
{
    return (status & _XABORT_RETRY) || aborted_with_code(status, HTM_ABORT_LOCK_HELD);
}

/* Decides what follows an abort, and counts it in `attempts`. */
static bool should_retry(unsigned status, unsigned *attempts)
{
    /* A restart must not bring a section nearer to the lock, where it could not restart. */
    if (aborted_with_code(status, ABORT_RESTART))
        return true;
    return may_succeed_on_retry(status) && ++*attempts < htmrt_parameters.max_attempts;
}

enum section_mode htmrt_handle_abort(struct fallback_lock *lock, unsigned status)
{
    unsigned attempts = 0;
    while (should_retry(status, &attempts)) {
        htmrt_lock_wait(lock);
        status = htmrt_attempt(lock);
        if (status == _XBEGIN_STARTED)
            return SECTION_SPECULATIVE;
    }
    return htmrt_fall_back(lock);
}

enum section_mode htmrt_fall_back(struct fallback_lock *lock)
{
    htmrt_lock_acquire(lock);
    return SECTION_LOCKED;
}
