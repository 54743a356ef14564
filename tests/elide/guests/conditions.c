/* What POSIX promises of condition variables. All of it holds without --elide. */
#include "elide/guests/threads.h"

static pthread_mutex_t mutex = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t filled = PTHREAD_COND_INITIALIZER, emptied = PTHREAD_COND_INITIALIZER;

enum {
    ITEMS = 30
};
static unsigned slot, total;

/* With one slot and no broadcast, a lost signal is a deadlock. */
static void *produce_or_consume(void *number)
{
    bool produces = (intptr_t)number % 2;
    for (unsigned i = 1; i <= ITEMS; i++) {
        OK(pthread_mutex_lock(&mutex));
        while (produces == (slot != 0))
            OK(pthread_cond_wait(produces ? &emptied : &filled, &mutex));
        total += slot;
        slot = produces ? i : 0;
        if (i % 2)
            OK(pthread_cond_signal(produces ? &filled : &emptied));
        OK(pthread_mutex_unlock(&mutex));
        if (i % 2 == 0)
            OK(pthread_cond_signal(produces ? &filled : &emptied));
    }
    return NULL;
}

static void queue(void)
{
    on_four_threads(produce_or_consume);
    expect_equal(total, ITEMS * (ITEMS + 1));
}

static void queue_with_shared_conditions(void)
{
    pthread_condattr_t attributes;
    OK(pthread_condattr_init(&attributes));
    OK(pthread_condattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
    OK(pthread_cond_init(&filled, &attributes));
    OK(pthread_cond_init(&emptied, &attributes));
    queue();
}

static void queue_with_shared_mutex(void)
{
    pthread_mutexattr_t attributes;
    OK(pthread_mutexattr_init(&attributes));
    OK(pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
    OK(pthread_mutex_init(&mutex, &attributes));
    queue();
}

static void *hold_outer_lock(void *number)
{
    pthread_mutex_t outer = PTHREAD_MUTEX_INITIALIZER;
    OK(pthread_mutex_lock(&outer));
    produce_or_consume(number);
    OK(pthread_mutex_unlock(&outer));
    return NULL;
}

static void queue_inside_other_locks(void)
{
    on_four_threads(hold_outer_lock);
    expect_equal(total, ITEMS * (ITEMS + 1));
}

static pthread_cond_t *mapped;

/* The last to come unmaps the condition while the others are still waking. */
static void *meet(void *unused)
{
    OK(pthread_mutex_lock(&mutex));
    if (++total == 4) {
        OK(pthread_cond_broadcast(mapped));
        OK(pthread_cond_destroy(mapped));
        OK(munmap(mapped, sizeof(pthread_cond_t)));
    }
    while (total < 4)
        OK(pthread_cond_wait(mapped, &mutex));
    OK(pthread_mutex_unlock(&mutex));
    return unused;
}

static void broadcast_and_destroy(void)
{
    mapped = fresh_pages(sizeof(pthread_cond_t));
    OK(pthread_cond_init(mapped, NULL));
    on_four_threads(meet);
}

static void time_out_by(clockid_t clock)
{
    pthread_condattr_t attributes;
    OK(pthread_condattr_init(&attributes));
    OK(pthread_condattr_setclock(&attributes, clock));
    OK(pthread_cond_init(&filled, &attributes));
    struct timespec deadline = in_microseconds(clock, 200);
    OK(pthread_mutex_lock(&mutex));
    expect_equal(pthread_cond_timedwait(&filled, &mutex, &deadline), ETIMEDOUT);
    expect_equal(pthread_cond_timedwait(&filled, &mutex, &(struct timespec){0, -1}), EINVAL);
    OK(pthread_mutex_unlock(&mutex));
    expect(has_passed(clock, deadline));
}

static void timed(void)
{
    time_out_by(CLOCK_REALTIME);
    time_out_by(CLOCK_MONOTONIC);
    expect_equal(pthread_cond_wait(&filled, &mutex), EPERM);
}

static void unlock_and_count(void *unused __attribute__((unused)))
{
    total++;
    OK(pthread_mutex_unlock(&mutex));
}

static void *wait_for_ever(void *unused)
{
    OK(pthread_mutex_lock(&mutex));
    pthread_cleanup_push(unlock_and_count, NULL);
    while (!slot)
        OK(pthread_cond_wait(&filled, &mutex));
    pthread_cleanup_pop(false);
    return unused;
}

static void cancelled(void)
{
    pthread_t waiter = start(wait_for_ever, NULL);
    usleep(200);
    OK(pthread_cancel(waiter));
    expect_equal(finish(waiter), PTHREAD_CANCELED);
    expect_equal(total, 1);
    OK(pthread_mutex_trylock(&mutex));
    OK(pthread_mutex_unlock(&mutex));
}

SCENARIOS(SCENARIO(queue), SCENARIO(queue_with_shared_conditions),
          SCENARIO(queue_with_shared_mutex), SCENARIO(queue_inside_other_locks),
          SCENARIO(broadcast_and_destroy), SCENARIO(timed), SCENARIO(cancelled))
