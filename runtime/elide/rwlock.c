/* pthread read-write locks. As by default in glibc, a waiting writer does not hold readers back. */
#include "elision.h"
#include "fatal.h"
#include "interpose.h"

#include <errno.h>
#include <pthread.h>

static bool needs_libc(const void *object)
{
    const pthread_rwlock_t *rwlock = object;
    return rwlock->__data.__shared ||
           rwlock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
}

static int acquire(struct side_lock *lock, enum use use, const struct patience *patience)
{
    if (patience->deadline &&
        !(clock_is_supported(patience->clock) && deadline_is_valid(patience->deadline)))
        return EINVAL;
    struct hold *hold = holds_find(lock);
    if (!hold)
        return elision_acquire(lock, use, patience);
    if (hold->use == USE_READER && use == USE_READER) {
        if (hold->count == UINT32_MAX)
            return EAGAIN;
        hold->count++;
        return 0;
    }
    if (!patience->waits)
        return EBUSY;
    if (hold->use == USE_WRITER)
        return EDEADLK;

    /* A reader that asks to write waits for itself. */
    _Atomic uint32_t never = 0;
    while (!futex_wait(&never, 0, patience)) {
    }
    return ETIMEDOUT;
}

EXPORTED int pthread_rwlock_rdlock(pthread_rwlock_t *rwlock)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    return lock ? acquire(lock, USE_READER, FOR_EVER) : LIBC(pthread_rwlock_rdlock)(rwlock);
}

EXPORTED int pthread_rwlock_wrlock(pthread_rwlock_t *rwlock)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    return lock ? acquire(lock, USE_WRITER, FOR_EVER) : LIBC(pthread_rwlock_wrlock)(rwlock);
}

EXPORTED int pthread_rwlock_tryrdlock(pthread_rwlock_t *rwlock)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    return lock ? acquire(lock, USE_READER, NOT_AT_ALL) : LIBC(pthread_rwlock_tryrdlock)(rwlock);
}

EXPORTED int pthread_rwlock_trywrlock(pthread_rwlock_t *rwlock)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    return lock ? acquire(lock, USE_WRITER, NOT_AT_ALL) : LIBC(pthread_rwlock_trywrlock)(rwlock);
}

EXPORTED int pthread_rwlock_clockrdlock(pthread_rwlock_t *rwlock, clockid_t clockid,
                                        const struct timespec *abstime)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    return lock ? acquire(lock, USE_READER, UNTIL(clockid, abstime))
                : LIBC(pthread_rwlock_clockrdlock)(rwlock, clockid, abstime);
}

EXPORTED int pthread_rwlock_clockwrlock(pthread_rwlock_t *rwlock, clockid_t clockid,
                                        const struct timespec *abstime)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    return lock ? acquire(lock, USE_WRITER, UNTIL(clockid, abstime))
                : LIBC(pthread_rwlock_clockwrlock)(rwlock, clockid, abstime);
}

EXPORTED int pthread_rwlock_timedrdlock(pthread_rwlock_t *rwlock, const struct timespec *abstime)
{
    return pthread_rwlock_clockrdlock(rwlock, CLOCK_REALTIME, abstime);
}

EXPORTED int pthread_rwlock_timedwrlock(pthread_rwlock_t *rwlock, const struct timespec *abstime)
{
    return pthread_rwlock_clockwrlock(rwlock, CLOCK_REALTIME, abstime);
}

EXPORTED int pthread_rwlock_unlock(pthread_rwlock_t *rwlock)
{
    struct side_lock *lock = side_lock_of(rwlock, needs_libc);
    if (!lock)
        return LIBC(pthread_rwlock_unlock)(rwlock);
    if (!elision_leave(lock))
        htmrt_fatal("a thread unlocked a read-write lock that it does not hold, "
                    "which --elide cannot serve");
    return 0;
}

EXPORTED int pthread_rwlock_init(pthread_rwlock_t *rwlock, const pthread_rwlockattr_t *attr)
{
    elision_forget(rwlock);
    return LIBC(pthread_rwlock_init)(rwlock, attr);
}

EXPORTED int pthread_rwlock_destroy(pthread_rwlock_t *rwlock)
{
    elision_forget(rwlock);
    return LIBC(pthread_rwlock_destroy)(rwlock);
}
