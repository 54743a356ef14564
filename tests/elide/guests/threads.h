/* Threads for the scenarios. */
#pragma once

#include "support/scenario.h"

#include <errno.h>
#include <unistd.h>

#define OK(call) expect_equal(call, 0)

static inline pthread_t start(void *(*work)(void *), void *argument)
{
    pthread_t thread;
    OK(pthread_create(&thread, NULL, work, argument));
    return thread;
}

static inline intptr_t finish(pthread_t thread)
{
    void *result;
    OK(pthread_join(thread, &result));
    return (intptr_t)result;
}

static inline intptr_t elsewhere(void *(*work)(void *), void *argument)
{
    return finish(start(work, argument));
}

/* Each thread's argument is its number. */
static inline void on_four_threads(void *(*work)(void *))
{
    pthread_t threads[4];
    for (intptr_t i = 0; i < 4; i++)
        threads[i] = start(work, (void *)i);
    for (int i = 0; i < 4; i++)
        finish(threads[i]);
}

static inline struct timespec in_microseconds(clockid_t clock, long microseconds)
{
    struct timespec time;
    OK(clock_gettime(clock, &time));
    long nanoseconds = time.tv_nsec + 1000 * microseconds;
    return (struct timespec){time.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
}

static inline bool has_passed(clockid_t clock, struct timespec time)
{
    struct timespec present = in_microseconds(clock, 0);
    return present.tv_sec > time.tv_sec ||
           (present.tv_sec == time.tv_sec && present.tv_nsec >= time.tv_nsec);
}

static inline void compute(int turns)
{
    for (int i = 0; i < turns; i++)
        __asm__ volatile("" ::: "memory");
}
