/* Each scenario plants one problem. The tests find its lines by the tags in the comments. */
#include "support/scenario.h"

#include <htmrt/isa.h>
#include <unistd.h>

enum {
    THREADS = 4,
    ROUNDS = 200,
};

static struct {
    _Alignas(64) volatile long hits;
    volatile long misses;
} tallies[1];
static _Alignas(64) volatile long counter;
static _Alignas(4096) volatile long matrix[16][512];
static struct line big[2048];
static volatile long *volatile heap;

static void work(void)
{
    for (volatile int i = 0; i < 40; i++) {
    }
}

static void *(*volatile shared_body)(void *);
static uint64_t start;

static void *start_together(void *thread)
{
    while (__rdtsc() < start) {
    }
    return shared_body(thread);
}

static void in_parallel(void *(*body)(void *))
{
    pthread_t threads[THREADS];
    shared_body = body;
    start = __rdtsc() + 500000;
    for (intptr_t i = 0; i < THREADS; i++)
        expect_equal(pthread_create(&threads[i], NULL, start_together, (void *)i), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

/* ---- Conflicts ---- */

static void *count_own(void *thread)
{
    for (int round = 0; round < ROUNDS; round++) {
        if (thread == (void *)0) {
            htm_begin();       /* @hits-begin */
            tallies[0].hits++; /* @hits */
            work();
            htm_end();
        } else if (thread == (void *)1) {
            htm_begin();         /* @misses-begin */
            tallies[0].misses++; /* @misses */
            work();
            htm_end();
        }
    }
    return NULL;
}

static void false_sharing(void)
{
    in_parallel(count_own);
}

static void *count_together(void *thread)
{
    for (int round = 0; round < ROUNDS; round++) {
        htm_begin(); /* @quiet-begin */
        big[(intptr_t)thread].value++;
        htm_end();
        htm_begin(); /* @counter-begin */
        counter++;   /* @counter */
        work();
        htm_end();
    }
    return thread;
}

static void hot_counter(void)
{
    in_parallel(count_together);
    expect_equal(counter, THREADS * ROUNDS);
}

static void *count_on_heap(void *thread)
{
    for (int round = 0; round < ROUNDS; round++) {
        htm_begin();
        heap[(intptr_t)thread]++; /* @heap */
        work();
        htm_end();
    }
    return NULL;
}

static void heap_block(void)
{
    void *volatile earlier = aligned_alloc(64, 64);
    free(earlier);
    htm_roi_end();
    heap = aligned_alloc(64, 64); /* @allocation */
    htm_roi_begin();
    in_parallel(count_on_heap);
}

static void *read_beside_plain_writer(void *thread)
{
    static volatile size_t length = sizeof counter;
    for (int round = 0; round < ROUNDS; round++) {
        long copy;
        if (thread == NULL) {
            counter = round; /* @plain-store */
            work();
            continue;
        }
        htm_begin();
        memcpy(&copy, (const void *)&counter, length); /* @memcpy */
        work();
        htm_end();
        __asm__ volatile("" : : "m"(copy));
    }
    return NULL;
}

static void plain_writer(void)
{
    in_parallel(read_beside_plain_writer);
}

/* ---- Capacity ---- */

static void set_overflow(void)
{
    for (int round = 0; round < ROUNDS; round++) {
        htm_begin(); /* @column-begin */
        for (int row = 0; row < 16; row++)
            matrix[row][40] = row; /* @column */
        htm_end();
    }
}

static void too_much_data(void)
{
    for (int round = 0; round < 10; round++) {
        htm_begin();
        for (size_t i = 0; i < sizeof big / sizeof *big; i++)
            big[i].value = i; /* @big */
        htm_end();
    }
}

/* ---- What a transaction cannot do ---- */

static void *print_or_work(void *thread)
{
    for (int round = 0; round < ROUNDS; round++) {
        if (thread == NULL) {
            htm_begin();                 /* @printf-begin */
            printf("round %d\n", round); /* @printf */
            htm_end();
        } else {
            htm_begin();
            work();
            htm_end();
        }
    }
    return NULL;
}

static void print_lines(void)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("%d rounds\n", ROUNDS);
    in_parallel(print_or_work);
}

static void *print(void *thread)
{
    for (int round = 0; round < ROUNDS; round++) {
        htm_begin();
        printf("%d", round % 10); /* @buffered */
        htm_end();
    }
    return thread;
}

static void print_buffered(void)
{
    in_parallel(print);
}

static void page_faults(void)
{
    volatile char *pages = fresh_pages(ROUNDS * 4096);
    for (int round = 0; round < ROUNDS; round++) {
        htm_begin();
        pages[round * 4096] = 1; /* @fault */
        htm_end();
    }
}

static void bad_pointer(void)
{
    STATUS_OF(*heap = 1); /* @null */
}

static void unfriendly(void)
{
    STATUS_OF(_mm_pause()); /* @pause */
}

static void explicit_abort(void)
{
    STATUS_OF(_xabort(0x42)); /* @xabort */
}

static void abort_a_cit(void)
{
    htm_ixbegin(&big->value);
    _xabort(0x42);
    htm_xend();
}

static void undo_nothing(void)
{
    __asm__("ud1 %c0(%%rax), %%eax" : : "i"(HTM_ISA_BASE + HTM_XUNDONE));
}

static void fill_the_undo_log(void)
{
    counter = 0;
    htm_xlog((void *)matrix, 1, undo_nothing);
    STATUS_OF(counter = 1); /* @logged */
}

/* ---- A lock that the program elides by itself, and does not declare ---- */

static struct line own_lock;

__attribute__((noinline)) static void enter(void)
{
    for (int attempt = 0; attempt < 3; attempt++) {
        while (own_lock.value)
            _mm_pause();
        if (_xbegin() == _XBEGIN_STARTED) {
            if (!own_lock.value)
                return;
            _xabort(1);
        }
    }
    while (__atomic_exchange_n(&own_lock.value, 1, __ATOMIC_ACQUIRE))
        _mm_pause();
}

__attribute__((noinline)) static void leave(void)
{
    if (_xtest())
        _xend();
    else
        own_lock.value = 0;
}

static void *call_or_work(void *thread)
{
    for (int round = 0; round < ROUNDS; round++) {
        if (thread == NULL && round % 4 == 0) {
            enter();   /* @own-begin */
            getppid(); /* @getppid */
            leave();
        }
        enter(); /* @own-other */
        work();
        leave();
    }
    return NULL;
}

static void own_wrapper(void)
{
    in_parallel(call_or_work);
}

/* The conflicting store is the first of very many accesses. */
static void *run_long(void *thread)
{
    if (thread == (void *)0) {
        htm_begin();
        counter = 1; /* @long */
        for (int i = 0; i < 20000; i++)
            work();
        htm_end();
    } else if (thread == (void *)1) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        counter = 2; /* @late */
    }
    return NULL;
}

static void long_transaction(void)
{
    in_parallel(run_long);
}

/* A little of everything, with calls of `malloc` that aborts cut short. */
static void *allocate(void *thread)
{
    for (int round = 0; round < ROUNDS / 4; round++) {
        htm_begin();
        long *block = malloc(16 + 40 * (size_t)round);
        *block = counter++;
        free((void *)heap);
        heap = block;
        if (round % 16 == 0)
            getppid();
        htm_end();
        work();
    }
    return thread;
}

static void allocate_inside(void)
{
    in_parallel(allocate);
}

SCENARIOS(SCENARIO(allocate_inside), SCENARIO(false_sharing), SCENARIO(hot_counter),
          SCENARIO(heap_block), SCENARIO(plain_writer), SCENARIO(set_overflow),
          SCENARIO(too_much_data), SCENARIO(print_lines), SCENARIO(print_buffered),
          SCENARIO(page_faults), SCENARIO(bad_pointer), SCENARIO(unfriendly),
          SCENARIO(explicit_abort), SCENARIO(own_wrapper), SCENARIO(long_transaction),
          SCENARIO(abort_a_cit), SCENARIO(fill_the_undo_log))
