/* Usage: runtime_sections SCENARIO [NUMBER]. Plays a scenario, and prints its counter. */
#include "work.h"

#include <htmrt/htmrt.h>
#include <htmrt/marks.h>

#include <immintrin.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MAX_THREADS = 16,
    INCREMENTS = 200,
    LONG_SECTION = 200000,
    PAGE = 4096
};

static struct {
    _Alignas(64) volatile long counter;
    _Alignas(64) volatile bool other_is_ready;
    _Alignas(64) volatile bool lock_is_held;
} shared;

static long number;

/* No transaction survives a system call. */
static void take_the_lock(void)
{
    htm_begin();
    getppid();
}

static void await(const volatile bool *flag)
{
    while (!*flag)
        _mm_pause();
}

static void run_threads(long count, void *(*body)(void *))
{
    pthread_t threads[MAX_THREADS];
    for (long i = 0; i < count; i++)
        pthread_create(&threads[i], NULL, body, NULL);
    for (long i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

static void increment_at_depth(long depth)
{
    htm_begin();
    if (depth > 1)
        increment_at_depth(depth - 1);
    else
        shared.counter++;
    htm_end();
}

static void nest(void)
{
    increment_at_depth(number);
}

static void abort_as_if_lock_held(void)
{
    htm_begin();
    if (_xtest())
        _xabort(HTM_ABORT_LOCK_HELD);
    shared.counter++;
    htm_end();
}

static void abort_with_other_code(void)
{
    htm_begin();
    if (_xtest())
        _xabort(1);
    shared.counter++;
    htm_end();
}

/* Each increment straddles an inner section, and some give up the CPU while they hold the lock. */
static void *increment_many_times(void *unused)
{
    for (int i = 0; i < INCREMENTS; i++) {
        htm_begin();
        long value = shared.counter;
        htm_begin();
        work(20);
        htm_end();
        if (i % 10 == 0)
            sched_yield();
        shared.counter = value + 1;
        htm_end();
    }
    return unused;
}

static void contend(void)
{
    run_threads(number, increment_many_times);
}

static void *begin_while_lock_is_held(void *unused)
{
    shared.other_is_ready = true;
    await(&shared.lock_is_held);
    increment_at_depth(1);
    return unused;
}

static void *speculate_until_lock_is_taken(void *unused)
{
    shared.other_is_ready = true;
    htm_begin();
    work(LONG_SECTION);
    shared.counter++;
    htm_end();
    return unused;
}

/* Holds the lock for a long time, and takes `number` page faults, while `other` runs. */
static void hold_lock_against(void *(*other)(void *))
{
    volatile char *fresh =
        mmap(NULL, (number + 1) * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    pthread_t thread;
    pthread_create(&thread, NULL, other, NULL);
    await(&shared.other_is_ready);
    work(LONG_SECTION / 10);

    take_the_lock();
    shared.lock_is_held = true;
    work(LONG_SECTION);
    for (long page = 0; page < number; page++)
        fresh[page * PAGE] = 1;
    shared.counter++;
    htm_end();
    pthread_join(thread, NULL);
}

static void find_lock_held(void)
{
    hold_lock_against(begin_while_lock_is_held);
}

static void lose_to_lock(void)
{
    hold_lock_against(speculate_until_lock_is_taken);
}

static void end_once_too_often(void)
{
    increment_at_depth(1);
    htm_end();
}

static const struct {
    const char *name;
    void (*play)(void);
} scenarios[] = {
    {"nest", nest},
    {"abort-as-if-lock-held", abort_as_if_lock_held},
    {"abort-with-other-code", abort_with_other_code},
    {"contend", contend},
    {"find-lock-held", find_lock_held},
    {"lose-to-lock", lose_to_lock},
    {"end-once-too-often", end_once_too_often},
};

static void play_afresh(void (*play)(void))
{
    shared.counter = 0;
    shared.other_is_ready = shared.lock_is_held = false;
    play();
}

int main(int argc, char **argv)
{
    number = argc > 2 ? strtol(argv[2], NULL, 10) : 0;
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            /* A rehearsal maps the pages, so that stray faults do not upset the counts. */
            play_afresh(scenarios[i].play);
            htm_roi_begin();
            play_afresh(scenarios[i].play);
            htm_roi_end();
            printf("%ld\n", shared.counter);
            return 0;
        }
    }
    return 2;
}
