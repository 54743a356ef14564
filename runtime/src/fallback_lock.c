#include "fallback_lock.h"

#include "spin.h"

#include <htmrt/marks.h>

void htmrt_lock_declare(struct fallback_lock *lock)
{
    /* A write that changes nothing maps the page, which a transaction could not do. */
    atomic_fetch_add((volatile _Atomic uint64_t *)&lock->word, 0);
    HTM_MARK(HTM_MARK_DECLARE_LOCK, lock);
}

void htmrt_word_wait(const _Atomic uint64_t *word)
{
    if (!atomic_load_explicit(word, memory_order_acquire))
        return;
    HTM_MARK(HTM_MARK_WAIT_BEGIN, word);
    htmrt_spin_while(word, 1);
    HTM_MARK(HTM_MARK_WAIT_END, word);
}

void htmrt_word_take(_Atomic uint64_t *word)
{
    while (!htmrt_word_try(word))
        htmrt_spin_while(word, 1);
}

void htmrt_lock_acquire(struct fallback_lock *lock)
{
    htmrt_spin_enrol();
    HTM_MARK(HTM_MARK_WAIT_BEGIN, lock);
    htmrt_word_take(&lock->word);
    HTM_MARK(HTM_MARK_LOCK_ACQUIRED, lock);
}

void htmrt_lock_release(struct fallback_lock *lock)
{
    HTM_MARK(HTM_MARK_LOCK_RELEASING, lock);
    atomic_store_explicit(&lock->word, 0, memory_order_release);
}
