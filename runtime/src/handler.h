/* The abort handler: how a section gets from its first attempt to running under the lock.
 *
 * It is Listing 1 of the PfTouch paper, cut in two. The inline half is all that a section runs
 * when its first attempt commits. Whatever depends on the design belongs in the other half. The
 * handler works on any lock, and leaves nesting under the lock to its caller. */
#pragma once

#include "fallback_lock.h"

#include <htmrt/marks.h>

#include <immintrin.h>

/* The `xabort` code with which a section asks to be run again. glibc uses 0xfd to 0xff. */
#define ABORT_RESTART 0xf0

enum section_mode {
    SECTION_SPECULATIVE,
    SECTION_LOCKED,
};

/* Starts a transaction that has `lock` in its read set. Returns as `_xbegin` does. */
static inline unsigned htmrt_attempt(const struct fallback_lock *lock)
{
    unsigned status = _xbegin();
    if (status == _XBEGIN_STARTED && htmrt_lock_is_held(lock))
        _xabort(HTM_ABORT_LOCK_HELD);
    return status;
}

/* Carries on after a first attempt that aborted with `status`. */
enum section_mode htmrt_handle_abort(struct fallback_lock *lock, unsigned status);

/* Enters a section without speculating. */
enum section_mode htmrt_fall_back(struct fallback_lock *lock);

/* Returns inside a section that is atomic with respect to all others on `lock`. */
static inline enum section_mode htmrt_enter(struct fallback_lock *lock)
{
    if (htmrt_parameters.max_attempts == 0)
        return htmrt_fall_back(lock);
    unsigned status = htmrt_attempt(lock);
    if (__builtin_expect(status == _XBEGIN_STARTED, true))
        return SECTION_SPECULATIVE;
    return htmrt_handle_abort(lock, status);
}

static inline bool htmrt_is_speculating(void)
{
    return htmrt_parameters.has_rtm && _xtest();
}
