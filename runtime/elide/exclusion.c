#include "exclusion.h"

#include "handler.h"

#include <errno.h>
#include <limits.h>

enum {
    GATE_WRITER = 1,
    GATE_READER = 2, /* for each */
    SPIN_CYCLES = 10000,
    PAUSES_PER_LOOK = 8,
};

/* What a thread waits for: a transaction's turn, or the gate as well. */
typedef bool obstacle(const struct side_lock *lock, enum use use);

bool exclusion_is_held(const struct side_lock *lock, enum use use)
{
    uint64_t gate = lock->fallback.irrevocability;
    return (use == USE_READER ? gate & GATE_WRITER : gate) || htmrt_lock_is_held(&lock->fallback);
}

/* ---- Waiting ---- */

static bool spin(const struct side_lock *lock, enum use use, obstacle *is_in_the_way)
{
    uint64_t start = __rdtsc();
    while (is_in_the_way(lock, use)) {
        if (__rdtsc() - start > SPIN_CYCLES)
            return false;
        for (unsigned i = 0; i < PAUSES_PER_LOOK; i++)
            _mm_pause();
    }
    return true;
}

static int sleep_while(struct side_lock *lock, enum use use, obstacle *is_in_the_way,
                       const struct patience *patience)
{
    int error = 0;
    while (!error && is_in_the_way(lock, use)) {
        lock->has_sleepers = true;
        if (is_in_the_way(lock, use))
            error = futex_wait(&lock->has_sleepers, true, patience);
    }
    return error;
}

bool exclusion_spin_for_transactions(struct side_lock *lock, enum use use)
{
    if (!excludes_transaction(lock, use))
        return true;
    HTM_MARK(HTM_MARK_WAIT_BEGIN, lock);
    bool is_free = spin(lock, use, excludes_transaction);
    HTM_MARK(HTM_MARK_WAIT_END, lock);
    return is_free;
}

int exclusion_await_transactions(struct side_lock *lock, enum use use,
                                 const struct patience *patience)
{
    HTM_MARK(HTM_MARK_WAIT_BEGIN, lock);
    int error = sleep_while(lock, use, excludes_transaction, patience);
    HTM_MARK(HTM_MARK_WAIT_END, lock);
    return error;
}

/* ---- Taking and releasing ---- */

void exclusion_release(struct side_lock *lock, unsigned parts)
{
    if (parts & PART_WORD)
        lock->fallback.word = 0;
    if (parts & PART_GATE)
        lock->fallback.irrevocability &= ~(uint64_t)GATE_WRITER;
    if (parts & PART_SHARE) {
        lock->readers--;
        lock->fallback.irrevocability -= GATE_READER;
    }
    if (lock->has_sleepers && atomic_exchange(&lock->has_sleepers, false))
        futex_wake(&lock->has_sleepers, INT_MAX);
}

static bool try_to_write(struct side_lock *lock, unsigned parts)
{
    uint64_t open = 0;
    if (!atomic_compare_exchange_strong(&lock->fallback.irrevocability, &open, GATE_WRITER))
        return false;
    if (parts & PART_WORD ? htmrt_word_try(&lock->fallback.word)
                          : !htmrt_lock_is_held(&lock->fallback))
        return true;
    exclusion_release(lock, PART_GATE);
    return false;
}

static bool try_to_read(struct side_lock *lock)
{
    uint64_t gate = lock->fallback.irrevocability;
    do {
        if (gate & GATE_WRITER)
            return false;
    } while (
        !atomic_compare_exchange_weak(&lock->fallback.irrevocability, &gate, gate + GATE_READER));
    lock->readers++;
    /* Until the count rose, a writer could commit on overflow. */
    if (!htmrt_lock_is_held(&lock->fallback))
        return true;
    exclusion_release(lock, PART_SHARE);
    return false;
}

int exclusion_take(struct side_lock *lock, unsigned parts, const struct patience *patience)
{
    enum use use = parts & PART_SHARE ? USE_READER : USE_WRITER;
    while (exclusion_is_held(lock, use) ||
           !(use == USE_READER ? try_to_read(lock) : try_to_write(lock, parts))) {
        if (!patience->waits)
            return EBUSY;
        if (htmrt_is_speculating())
            _xabort(HTM_ABORT_LOCK_HELD);
        HTM_MARK(HTM_MARK_WAIT_BEGIN, lock);
        int error = spin(lock, use, exclusion_is_held)
                        ? 0
                        : sleep_while(lock, use, exclusion_is_held, patience);
        HTM_MARK(HTM_MARK_WAIT_END, lock);
        if (error)
            return error;
    }
    return 0;
}

void exclusion_declare(struct side_lock *lock)
{
    htmrt_lock_declare(&lock->fallback);
    /* A lock can span two pages, and the marks need both to be mapped. */
    lock->readers += 0;
    HTM_MARK(HTM_MARK_DECLARE_LOCK, &lock->fallback.irrevocability);
    HTM_MARK(HTM_MARK_DECLARE_LOCK, &lock->readers);
    HTM_MARK(HTM_MARK_DECLARE_LOCK, &lock->has_sleepers);
    lock->declared = true;
}
