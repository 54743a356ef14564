/* Hand-written fallback paths, right and wrong. Tests find source lines here by their comments. */
#include "support/scenario.h"

#include <htmrt/marks.h>

enum {
    MIDDLE = 50000,
    LATE = 100000,
    ROUNDS = 200,
};

static struct line lock, other_lock, statuses[256];
static struct line balance __asm__("_ZN4bank7balanceE"); /* as in C++ */

static void acquire(struct line *which)
{
    while (__atomic_exchange_n(&which->value, 1, __ATOMIC_ACQUIRE))
        _mm_pause();
    HTM_MARK(HTM_MARK_LOCK_ACQUIRED, which);
}

static void release(struct line *which)
{
    HTM_MARK(HTM_MARK_LOCK_RELEASING, which);
    which->value = 0;
}

static void slow_deposit_under_lock(void)
{
    acquire(&lock);
    uint64_t old = balance.value; /* locked load */
    at(LATE);
    balance.value = old + 1; /* locked store */
    release(&lock);
}

static void deposit(struct line *subscribed)
{
    if (_xbegin() == _XBEGIN_STARTED) {
        if (subscribed && subscribed->value)
            _xabort(HTM_ABORT_LOCK_HELD);
        balance.value++; /* transactional store */
        _xend();
        return;
    }
    acquire(subscribed ?: &lock);
    balance.value++;
    release(subscribed ?: &lock);
}

static void subscriber(void)
{
    at(MIDDLE);
    deposit(&lock);
}

static void subscribed(void)
{
    play_together(slow_deposit_under_lock, subscriber);
    expect_equal(balance.value, 2);
}

static void non_subscriber(void)
{
    at(MIDDLE);
    deposit(NULL);
}

static void unsubscribed(void)
{
    play_together(slow_deposit_under_lock, non_subscriber);
}

static void stranger(void)
{
    HTM_MARK(HTM_MARK_DECLARE_LOCK, &other_lock);
    at(MIDDLE);
    deposit(&other_lock);
}

static void two_locks(void)
{
    play_together(slow_deposit_under_lock, stranger);
}

static void intruder(void)
{
    at(MIDDLE);
    balance.value = 5; /* plain store */
}

static void plain_race(void)
{
    play_together(slow_deposit_under_lock, intruder);
}

/* Prints how many attempts had each low byte of the status. */
static void count_statuses(void)
{
    uint64_t pattern = 0;
    for (int i = 0; i < ROUNDS; i++) {
        unsigned outcome = STATUS_OF(balance.value++);
        statuses[outcome & 0xff].value++;
        pattern = 3 * pattern + (outcome == _XBEGIN_STARTED);
    }
    expect_equal(balance.value, statuses[0xff].value);
    for (int status = 0; status < 0xff; status++)
        if (statuses[status].value)
            printf("status %#x: %lu\n", status, statuses[status].value);
    printf("pattern %lx\n", pattern);
}

SCENARIOS(SCENARIO(subscribed), SCENARIO(unsubscribed), SCENARIO(two_locks), SCENARIO(plain_race),
          SCENARIO(count_statuses))
