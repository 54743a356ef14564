/* What POSIX and glibc promise of mutexes and read-write locks. All of it holds without --elide. */
#include "elide/guests/threads.h"

#include <semaphore.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;

static void *try_mutex(void *which)
{
    intptr_t error = pthread_mutex_trylock(which);
    if (!error)
        OK(pthread_mutex_unlock(which));
    return (void *)error;
}

static void *lock_mutex(void *which)
{
    return (void *)(intptr_t)pthread_mutex_lock(which);
}

static void *unlock_mutex(void *which)
{
    return (void *)(intptr_t)pthread_mutex_unlock(which);
}

static void trylock(void)
{
    for (int i = 0; i < 3; i++) {
        OK(pthread_mutex_trylock(&mutex));
        expect_equal(pthread_mutex_trylock(&mutex), EBUSY);
        expect_equal(pthread_mutex_destroy(&mutex), EBUSY);
        OK(pthread_mutex_unlock(&mutex));
    }
    OK(pthread_mutex_lock(&mutex));
    expect_equal(elsewhere(try_mutex, &mutex), EBUSY);
    OK(pthread_mutex_unlock(&mutex));
    OK(elsewhere(try_mutex, &mutex));
    OK(pthread_mutex_destroy(&mutex));
}

static void recursive(void)
{
    static pthread_mutex_t own = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    for (int round = 0; round < 3; round++) {
        for (int i = 0; i < 20; i++)
            OK(i % 2 ? pthread_mutex_lock(&own) : pthread_mutex_trylock(&own));
        for (int i = 0; i < 19; i++)
            OK(pthread_mutex_unlock(&own));
        if (round == 2) {
            expect_equal(elsewhere(try_mutex, &own), EBUSY);
            expect_equal(elsewhere(unlock_mutex, &own), EPERM);
        }
        OK(pthread_mutex_unlock(&own));
        expect_equal(pthread_mutex_unlock(&own), EPERM);
    }
    OK(elsewhere(try_mutex, &own));
}

/* The same address was a normal mutex, as happens in C++ with no call in between. */
static void error_checking(void)
{
    OK(try_mutex(&mutex));
    mutex = (pthread_mutex_t)PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    for (int i = 0; i < 3; i++) {
        expect_equal(pthread_mutex_unlock(&mutex), EPERM);
        OK(pthread_mutex_lock(&mutex));
        expect_equal(pthread_mutex_lock(&mutex), EDEADLK);
        expect_equal(pthread_mutex_trylock(&mutex), EBUSY);
        OK(pthread_mutex_unlock(&mutex));
    }
}

static void *time_out(void *unused)
{
    struct timespec deadline = in_microseconds(CLOCK_REALTIME, 200);
    expect_equal(pthread_mutex_timedlock(&mutex, &deadline), ETIMEDOUT);
    expect(has_passed(CLOCK_REALTIME, deadline));

    OK(pthread_mutex_lock(&inner));
    deadline = in_microseconds(CLOCK_MONOTONIC, 200);
    expect_equal(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &deadline), ETIMEDOUT);
    expect(has_passed(CLOCK_MONOTONIC, deadline));
    OK(pthread_mutex_unlock(&inner));

    expect_equal(pthread_mutex_clocklock(&mutex, CLOCK_BOOTTIME, &deadline), EINVAL);
    expect_equal(pthread_mutex_timedlock(&mutex, &(struct timespec){0, -1}), EINVAL);
    errno = 0;
    expect_equal(pthread_mutex_timedlock(&mutex, &(struct timespec){0, 0}), ETIMEDOUT);
    expect_equal(errno, 0);
    return unused;
}

static void *lock_in_time(void *unused)
{
    struct timespec deadline = in_microseconds(CLOCK_REALTIME, 60000000);
    OK(pthread_mutex_timedlock(&mutex, &deadline));
    OK(pthread_mutex_unlock(&mutex));
    return unused;
}

static void timed(void)
{
    OK(pthread_mutex_lock(&mutex));
    elsewhere(time_out, NULL);
    pthread_t waiter = start(lock_in_time, NULL);
    usleep(200);
    OK(pthread_mutex_unlock(&mutex));
    finish(waiter);
}

static void robust(void)
{
    pthread_mutexattr_t attributes;
    OK(try_mutex(&mutex));
    OK(pthread_mutexattr_init(&attributes));
    OK(pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST));
    OK(pthread_mutex_init(&mutex, &attributes));
    OK(elsewhere(lock_mutex, &mutex));
    expect_equal(pthread_mutex_lock(&mutex), EOWNERDEAD);
    OK(pthread_mutex_consistent(&mutex));
    OK(pthread_mutex_unlock(&mutex));
}

/* Another process would look at the objects themselves. */
static void process_shared(void)
{
    pthread_mutexattr_t attributes;
    OK(pthread_mutexattr_init(&attributes));
    OK(pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
    OK(pthread_mutex_init(&mutex, &attributes));
    OK(pthread_mutex_lock(&mutex));
    expect(mutex.__data.__lock);
    OK(pthread_mutex_unlock(&mutex));

    pthread_rwlockattr_t shared;
    OK(pthread_rwlockattr_init(&shared));
    OK(pthread_rwlockattr_setpshared(&shared, PTHREAD_PROCESS_SHARED));
    OK(pthread_rwlock_init(&rwlock, &shared));
    OK(pthread_rwlock_wrlock(&rwlock));
    expect(rwlock.__data.__cur_writer);
    OK(pthread_rwlock_unlock(&rwlock));
}

static volatile int posts;

static void *post_later(void *unused)
{
    usleep(200);
    posts++;
    OK(pthread_mutex_unlock(&mutex));
    return unused;
}

static void as_semaphore(void)
{
    OK(pthread_mutex_lock(&mutex));
    for (int i = 1; i <= 3; i++) {
        pthread_t poster = start(post_later, NULL);
        OK(pthread_mutex_lock(&mutex));
        expect_equal(posts, i);
        finish(poster);
    }
    OK(pthread_mutex_unlock(&mutex));
    OK(elsewhere(try_mutex, &mutex));
}

static void unlocks_out_of_order(void)
{
    for (int i = 0; i < 3; i++) {
        OK(pthread_mutex_lock(&mutex));
        OK(pthread_mutex_lock(&inner));
        OK(pthread_mutex_unlock(&mutex));
        if (i == 2) {
            OK(elsewhere(try_mutex, &mutex));
            expect_equal(elsewhere(try_mutex, &inner), EBUSY);
        }
        OK(pthread_mutex_unlock(&inner));
    }
    OK(elsewhere(try_mutex, &inner));
}

static void many_at_once(void)
{
    static pthread_mutex_t stripes[300];
    for (int i = 0; i < 300; i++)
        OK(pthread_mutex_lock(&stripes[i]));
    expect_equal(elsewhere(try_mutex, &stripes[299]), EBUSY);
    for (int i = 0; i < 300; i++)
        OK(pthread_mutex_unlock(&stripes[i * 7 % 300]));
    for (int i = 0; i < 300; i++)
        OK(try_mutex(&stripes[i]));
}

static sem_t inner_is_held;
static volatile bool flag;

static void *hold_until_flag(void *unused)
{
    OK(pthread_mutex_lock(&inner));
    OK(sem_post(&inner_is_held));
    while (!flag)
        usleep(20);
    OK(pthread_mutex_unlock(&inner));
    return unused;
}

/* No transaction can get past the inner lock, so the flag must be set for real. */
static void inner_holder_waits_for_section(void)
{
    OK(sem_init(&inner_is_held, 0, 0));
    pthread_t holder = start(hold_until_flag, NULL);
    OK(sem_wait(&inner_is_held));
    OK(pthread_mutex_lock(&mutex));
    flag = true;
    OK(try_mutex(&(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER));
    OK(pthread_mutex_lock(&inner));
    OK(pthread_mutex_unlock(&inner));
    OK(pthread_mutex_unlock(&mutex));
    finish(holder);
}

static void *try_to_write(void *unused __attribute__((unused)))
{
    intptr_t error = pthread_rwlock_trywrlock(&rwlock);
    struct timespec deadline = in_microseconds(CLOCK_REALTIME, 100);
    expect_equal(error ? pthread_rwlock_timedwrlock(&rwlock, &deadline)
                       : pthread_rwlock_unlock(&rwlock),
                 error ? ETIMEDOUT : 0);
    return (void *)error;
}

static void *try_to_read(void *unused __attribute__((unused)))
{
    intptr_t error = pthread_rwlock_tryrdlock(&rwlock);
    struct timespec deadline = in_microseconds(CLOCK_REALTIME, 100);
    expect_equal(error ? pthread_rwlock_timedrdlock(&rwlock, &deadline)
                       : pthread_rwlock_unlock(&rwlock),
                 error ? ETIMEDOUT : 0);
    return (void *)error;
}

static void readers_and_writers(void)
{
    OK(pthread_rwlock_rdlock(&rwlock));
    OK(pthread_rwlock_rdlock(&rwlock));
    expect_equal(pthread_rwlock_trywrlock(&rwlock), EBUSY);
    OK(pthread_rwlock_unlock(&rwlock));
    OK(elsewhere(try_to_read, NULL));
    expect_equal(elsewhere(try_to_write, NULL), EBUSY);
    OK(pthread_rwlock_unlock(&rwlock));

    OK(pthread_rwlock_wrlock(&rwlock));
    expect_equal(pthread_rwlock_rdlock(&rwlock), EDEADLK);
    expect_equal(pthread_rwlock_wrlock(&rwlock), EDEADLK);
    expect_equal(elsewhere(try_to_read, NULL), EBUSY);
    expect_equal(elsewhere(try_to_write, NULL), EBUSY);
    OK(pthread_rwlock_unlock(&rwlock));
    OK(elsewhere(try_to_write, NULL));
}

static pthread_barrier_t barrier;

static void *meet_as_reader(void *unused)
{
    OK(pthread_rwlock_rdlock(&rwlock));
    pthread_barrier_wait(&barrier);
    OK(pthread_rwlock_unlock(&rwlock));
    return unused;
}

static void readers_meet(void)
{
    OK(pthread_barrier_init(&barrier, NULL, 4));
    on_four_threads(meet_as_reader);
}

static void *count_in_own_section(void *unused)
{
    static struct line counter;
    for (int i = 0; i < 100; i++) {
        OK(pthread_mutex_lock(&inner));
        counter.value++;
        OK(pthread_mutex_unlock(&inner));
    }
    return unused;
}

static void unrelated_lock_is_held(void)
{
    htm_roi_end();
    count_in_own_section(NULL);
    OK(pthread_mutex_lock(&mutex));
    htm_roi_begin();
    elsewhere(count_in_own_section, NULL);
    htm_roi_end();
    OK(pthread_mutex_unlock(&mutex));
}

SCENARIOS(SCENARIO(trylock), SCENARIO(recursive), SCENARIO(error_checking), SCENARIO(timed),
          SCENARIO(robust), SCENARIO(process_shared), SCENARIO(as_semaphore),
          SCENARIO(unlocks_out_of_order), SCENARIO(many_at_once),
          SCENARIO(inner_holder_waits_for_section), SCENARIO(readers_and_writers),
          SCENARIO(readers_meet), SCENARIO(unrelated_lock_is_held))
