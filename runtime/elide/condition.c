/* pthread condition variables, as a count of signals in the side lock.
 *
 * A waiter reads the count, releases its mutex, and sleeps unless the count has changed. So a wait
 * commits the transaction that it is in, and a signal does not abort one. */
#include "elision.h"
#include "interpose.h"
#include "mutex.h"

#include <errno.h>
#include <limits.h>

/* The bits of glibc's `__wrefs` that pthread_cond_init sets. */
enum {
    CONDITION_SHARED = 1,
    CONDITION_MONOTONIC = 2,
};

static bool needs_libc(const void *cond)
{
    return ((const pthread_cond_t *)cond)->__data.__wrefs & CONDITION_SHARED;
}

/* ---- Conditions that are shared with other processes ---- */

/* Stands in for an elided mutex, which libc cannot release. */
static pthread_mutex_t stand_in = PTHREAD_MUTEX_INITIALIZER;

static int libc_wait(pthread_cond_t *cond, pthread_mutex_t *mutex, const struct patience *patience)
{
    return patience->deadline
               ? LIBC(pthread_cond_clockwait)(cond, mutex, patience->clock, patience->deadline)
               : LIBC_CONDITION(pthread_cond_wait)(cond, mutex);
}

static void swap_back(void *mutex)
{
    LIBC(pthread_mutex_unlock)(&stand_in);
    pthread_mutex_lock(mutex);
}

static int wait_with_stand_in(pthread_cond_t *cond, pthread_mutex_t *mutex,
                              const struct patience *patience)
{
    LIBC(pthread_mutex_lock)(&stand_in);
    volatile int error = pthread_mutex_unlock(mutex);
    if (error) {
        LIBC(pthread_mutex_unlock)(&stand_in);
        return error;
    }
    pthread_cleanup_push(swap_back, mutex);
    error = libc_wait(cond, &stand_in, patience);
    pthread_cleanup_pop(true);
    return error;
}

static int notify_through(int (*notify)(pthread_cond_t *), pthread_cond_t *cond)
{
    LIBC(pthread_mutex_lock)(&stand_in);
    int error = notify(cond);
    LIBC(pthread_mutex_unlock)(&stand_in);
    return error;
}

/* ---- The others ---- */

static int notify(struct side_lock *condition, int threads)
{
    if (condition->waiters) {
        condition->signals++;
        elision_wake(&condition->signals, threads);
    }
    return 0;
}

struct waiter {
    struct side_lock *condition;
    pthread_mutex_t *mutex;
    uint32_t signals; /* when it began to wait */
};

/* A cancelled thread must hold the mutex again, and must not use up a signal. */
static void cancel_wait(void *argument)
{
    const struct waiter *waiter = argument;
    waiter->condition->waiters--;
    if (waiter->condition->signals != waiter->signals)
        notify(waiter->condition, 1);
    pthread_mutex_lock(waiter->mutex);
}

static int await_signal(struct waiter *waiter, const struct patience *patience)
{
    volatile int error = 0;
    int type;
    pthread_cleanup_push(cancel_wait, waiter);
    pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &type);
    while (!error && waiter->condition->signals == waiter->signals)
        error = futex_wait(&waiter->condition->signals, waiter->signals, patience);
    pthread_setcanceltype(type, NULL);
    pthread_cleanup_pop(false);
    return error;
}

static int wait_on(pthread_cond_t *cond, pthread_mutex_t *mutex, const struct patience *patience)
{
    struct side_lock *condition = side_lock_of(cond, needs_libc);
    if (!condition)
        return mutex_side_lock(mutex) ? wait_with_stand_in(cond, mutex, patience)
                                      : libc_wait(cond, mutex, patience);

    struct waiter waiter = {condition, mutex, condition->signals};
    condition->waiters++;
    int error = pthread_mutex_unlock(mutex);
    if (error) {
        condition->waiters--;
        return error;
    }
    error = await_signal(&waiter, patience);
    condition->waiters--;
    return pthread_mutex_lock(mutex) ?: error;
}

EXPORTED int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return wait_on(cond, mutex, FOR_EVER);
}

EXPORTED int pthread_cond_clockwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                    clockid_t clock_id, const struct timespec *abstime)
{
    if (!clock_is_supported(clock_id) || !deadline_is_valid(abstime))
        return EINVAL;
    return wait_on(cond, mutex, UNTIL(clock_id, abstime));
}

EXPORTED int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                    const struct timespec *abstime)
{
    bool monotonic = cond->__data.__wrefs & CONDITION_MONOTONIC;
    return pthread_cond_clockwait(cond, mutex, monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME,
                                  abstime);
}

EXPORTED int pthread_cond_signal(pthread_cond_t *cond)
{
    struct side_lock *condition = side_lock_of(cond, needs_libc);
    return condition ? notify(condition, 1)
                     : notify_through(LIBC_CONDITION(pthread_cond_signal), cond);
}

EXPORTED int pthread_cond_broadcast(pthread_cond_t *cond)
{
    struct side_lock *condition = side_lock_of(cond, needs_libc);
    return condition ? notify(condition, INT_MAX)
                     : notify_through(LIBC_CONDITION(pthread_cond_broadcast), cond);
}

EXPORTED int pthread_cond_init(pthread_cond_t *cond, const pthread_condattr_t *cond_attr)
{
    elision_forget(cond);
    return LIBC_CONDITION(pthread_cond_init)(cond, cond_attr);
}

EXPORTED int pthread_cond_destroy(pthread_cond_t *cond)
{
    elision_forget(cond);
    return LIBC_CONDITION(pthread_cond_destroy)(cond);
}
