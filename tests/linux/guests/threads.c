#include "linux/guests/calls.h"

#include <linux/futex.h>
#include <sched.h>
#include <sys/resource.h>

#define CROWD  24 /* more than there are cores */
#define ROUNDS 10

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;
static _Atomic uint32_t words[2];

static long futex(_Atomic uint32_t *word, int operation, uint32_t value, uintptr_t fourth,
                  uint32_t last)
{
    return syscall(SYS_futex, word, operation | FUTEX_PRIVATE_FLAG, value, fourth, &words[1], last);
}

static void *count_in_step(void *total)
{
    static _Thread_local int own;
    while (own < ROUNDS) {
        pthread_mutex_lock(&mutex);
        int before = *(volatile int *)total;
        sched_yield();
        *(volatile int *)total = before + 1;
        pthread_mutex_unlock(&mutex);
        pthread_barrier_wait(&barrier);
        expect(*(volatile int *)total >= ++own * CROWD);
    }
    return (void *)(intptr_t)gettid();
}

static void a_crowd_shares_a_mutex_and_a_barrier(void)
{
    pthread_t threads[CROWD];
    int total = 0;
    pthread_barrier_init(&barrier, NULL, CROWD);
    for (int i = 0; i < CROWD; i++)
        threads[i] = start(count_in_step, &total);
    for (int i = 0; i < CROWD; i++)
        expect(join(threads[i]) != getpid());
    expect_equal(total, CROWD * ROUNDS);
}

static void *spin_for_turn(void *turn)
{
    while (words[0] != (uintptr_t)turn)
        continue;
    words[0]++;
    return NULL;
}

static void spinning_threads_take_turns_on_one_cpu(void)
{
    cpu_set_t set = {0};
    int cpu = sched_getcpu();
    CPU_SET(cpu, &set);
    expect_equal(sched_setaffinity(0, sizeof set, &set), 0);
    pthread_t last = start(spin_for_turn, (void *)2), first = start(spin_for_turn, (void *)0);
    spin_for_turn((void *)1);
    join(first);
    join(last);
    expect_equal(sched_getcpu(), cpu);
    CPU_ZERO(&set);
    expect_error(sched_setaffinity(0, sizeof set, &set), EINVAL);
}

static void a_futex_wait_checks_its_word_and_times_out(void)
{
    struct timespec brief = {.tv_nsec = 1000}, bad = {.tv_nsec = -1};
    expect_error(futex(words, FUTEX_WAIT, 1, 0, 0), EAGAIN);
    expect_error(futex(words, FUTEX_WAIT, 0, (uintptr_t)&brief, 0), ETIMEDOUT);
    expect_error(futex(words, FUTEX_WAIT_BITSET, 0, (uintptr_t)&brief, 1), ETIMEDOUT);
    expect_error(futex(words, FUTEX_WAIT, 0, (uintptr_t)&bad, 0), EINVAL);
    expect_error(futex(words, FUTEX_WAIT_BITSET, 0, 0, 0), EINVAL);
    expect_error(futex(NULL, FUTEX_WAIT, 0, 0, 0), EFAULT);
    expect_error(futex(words, 99, 0, 0, 0), ENOSYS);
    expect_equal(futex(words, FUTEX_WAKE, 1, 0, 0), 0);
}

static void *wait_with_bits(void *bits)
{
    return (void *)futex(words, FUTEX_WAIT_BITSET, 0, 0, (uintptr_t)bits);
}

static void futex_waiters_are_moved_and_chosen(void)
{
    pthread_t one = start(wait_with_bits, (void *)1), two = start(wait_with_bits, (void *)2);
    expect_error(futex(words, FUTEX_CMP_REQUEUE, 0, 2, 1), EAGAIN);
    for (long moved = 0; moved < 2; doze())
        moved += futex(words, FUTEX_CMP_REQUEUE, 0, 2, 0);
    expect_equal(futex(words, FUTEX_WAKE, 2, 0, 0), 0);
    expect_equal(futex(&words[1], FUTEX_WAKE_BITSET, 2, 0, 2), 1);
    expect_equal(join(two), 0);
    expect_equal(futex(words, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_ADD, 5, FUTEX_OP_CMP_NE, 0)),
                 0);
    expect_equal(futex(words, FUTEX_WAKE_OP, 1, 1, FUTEX_OP(FUTEX_OP_OR, 2, FUTEX_OP_CMP_EQ, 5)),
                 1);
    expect_equal(words[1], 7);
    expect_equal(join(one), 0);
}

static void *end_with_the_lock(void *unused)
{
    expect_equal(pthread_mutex_lock(&mutex), 0);
    pthread_barrier_wait(&barrier);
    doze();
    return unused;
}

static void a_robust_mutex_outlives_its_owner(void)
{
    pthread_mutexattr_t kind;
    pthread_mutexattr_init(&kind);
    pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
    pthread_barrier_init(&barrier, NULL, 2);
    for (int protocol = PTHREAD_PRIO_NONE; protocol <= PTHREAD_PRIO_INHERIT; protocol++) {
        pthread_mutexattr_setprotocol(&kind, protocol);
        expect_equal(pthread_mutex_init(&mutex, &kind), 0);
        pthread_t owner = start(end_with_the_lock, NULL);
        pthread_barrier_wait(&barrier);
        expect_equal(pthread_mutex_lock(&mutex), EOWNERDEAD);
        expect_equal(pthread_mutex_consistent(&mutex) | pthread_mutex_unlock(&mutex), 0);
        join(owner);
    }
}

static void *pause_for_ever(void *unused)
{
    while (pause() < 0)
        continue;
    return unused;
}

static void a_waiting_thread_is_named_and_cancelled(void)
{
    char name[16];
    pthread_t thread = start(pause_for_ever, NULL);
    expect_equal(pthread_setname_np(thread, "sleeper"), 0);
    expect_equal(pthread_getname_np(thread, name, sizeof name), 0);
    expect_text(name, "sleeper");
    doze();
    expect_equal(pthread_cancel(thread), 0);
    expect_equal(join(thread), PTHREAD_CANCELED);
}

static void *outlive(void *first)
{
    struct rlimit limit;
    clockid_t clock;
    join(*(pthread_t *)first);
    expect_equal(kill(getpid(), 0), 0);
    expect_equal(getpgid(getpid()), getpgrp());
    expect_equal(prlimit(getpid(), RLIMIT_STACK, NULL, &limit), 0);
    expect_equal(clock_getcpuclockid(getpid(), &clock), 0);
    return NULL;
}

static void the_process_outlives_its_first_thread(void)
{
    static pthread_t first;
    first = pthread_self();
    start(outlive, &first);
    pthread_exit(NULL);
}

static void *end_the_process(void *unused __attribute__((unused)))
{
    doze();
    _exit(0);
}

static void any_thread_can_end_the_process(void)
{
    start(spin_for_turn, (void *)1);
    start(end_the_process, NULL);
    pause();
    _exit(1);
}

SCENARIOS(SCENARIO(a_crowd_shares_a_mutex_and_a_barrier),
          SCENARIO(spinning_threads_take_turns_on_one_cpu),
          SCENARIO(a_futex_wait_checks_its_word_and_times_out),
          SCENARIO(futex_waiters_are_moved_and_chosen), SCENARIO(a_robust_mutex_outlives_its_owner),
          SCENARIO(a_waiting_thread_is_named_and_cancelled),
          SCENARIO(the_process_outlives_its_first_thread), SCENARIO(any_thread_can_end_the_process))
