#include "mutex.h"

#include "elision.h"
#include "interpose.h"

#include <errno.h>

/* The bits of glibc's `__kind`. Static initialisers make them a part of its ABI. */
enum {
    KIND_TYPE = 0x03,
    KIND_ROBUST = 0x10,
    KIND_INHERITS_PRIORITY = 0x20,
    KIND_PROTECTS_PRIORITY = 0x40,
    KIND_SHARED = 0x80,
};

/* The kernel or another process looks at these. */
static bool needs_libc(const void *mutex)
{
    return ((const pthread_mutex_t *)mutex)->__data.__kind &
           (KIND_ROBUST | KIND_INHERITS_PRIORITY | KIND_PROTECTS_PRIORITY | KIND_SHARED);
}

struct side_lock *mutex_side_lock(const pthread_mutex_t *mutex)
{
    return side_lock_of(mutex, needs_libc);
}

/* Not kept in the side lock: C++ puts one mutex in the place of another with no call. */
static bool has_type(const pthread_mutex_t *mutex, int type)
{
    return (mutex->__data.__kind & KIND_TYPE) == type;
}

static int acquire(const pthread_mutex_t *mutex, struct side_lock *lock,
                   const struct patience *patience)
{
    struct hold *hold = holds_find(lock);
    if (!hold)
        return elision_acquire(lock, USE_MUTEX, patience);
    if (has_type(mutex, PTHREAD_MUTEX_ERRORCHECK))
        return patience->waits ? EDEADLK : EBUSY;
    if (!has_type(mutex, PTHREAD_MUTEX_RECURSIVE))
        return elision_acquire_again(hold, patience);
    if (hold->count == UINT32_MAX)
        return EAGAIN;
    hold->count++;
    return 0;
}

EXPORTED int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    struct side_lock *lock = mutex_side_lock(mutex);
    return lock ? acquire(mutex, lock, FOR_EVER) : LIBC(pthread_mutex_lock)(mutex);
}

EXPORTED int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    struct side_lock *lock = mutex_side_lock(mutex);
    return lock ? acquire(mutex, lock, NOT_AT_ALL) : LIBC(pthread_mutex_trylock)(mutex);
}

EXPORTED int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clockid,
                                     const struct timespec *abstime)
{
    struct side_lock *lock = mutex_side_lock(mutex);
    if (!lock)
        return LIBC(pthread_mutex_clocklock)(mutex, clockid, abstime);
    return clock_is_supported(clockid) ? acquire(mutex, lock, UNTIL(clockid, abstime)) : EINVAL;
}

EXPORTED int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *abstime)
{
    return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, abstime);
}

EXPORTED int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    struct side_lock *lock = mutex_side_lock(mutex);
    if (!lock)
        return LIBC(pthread_mutex_unlock)(mutex);
    if (elision_leave(lock))
        return 0;
    if (has_type(mutex, PTHREAD_MUTEX_ERRORCHECK) || has_type(mutex, PTHREAD_MUTEX_RECURSIVE))
        return EPERM;
    /* glibc lets any thread unlock a normal mutex, and some programs use one as a semaphore. */
    exclusion_release(lock, parts_for(USE_MUTEX));
    return 0;
}

EXPORTED int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *mutexattr)
{
    elision_forget(mutex);
    return LIBC(pthread_mutex_init)(mutex, mutexattr);
}

EXPORTED int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    if (elision_is_busy(mutex))
        return EBUSY;
    elision_forget(mutex);
    return LIBC(pthread_mutex_destroy)(mutex);
}
