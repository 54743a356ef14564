#include "spin.h"

#include "parameters.h"

#include <immintrin.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum {
    PAUSES_PER_YIELD = 256
};

/* The live threads that have enrolled. They are only counted under htmsim. */
static struct {
    _Alignas(LINE_SIZE) _Atomic unsigned threads;
    bool has_key;
    pthread_key_t key;
} census;

static _Thread_local bool enrolled;

static void withdraw(void *unused __attribute__((unused)))
{
    census.threads--;
}

__attribute__((constructor(102))) static void open_census(void)
{
    census.has_key = htmrt_parameters.simulated && pthread_key_create(&census.key, withdraw) == 0;
    /* So that the first thread to enrol does not pay for paging this code in. */
    if (census.has_key)
        pthread_setspecific(census.key, NULL);
}

void htmrt_spin_enrol(void)
{
    if (enrolled || !census.has_key)
        return;
    enrolled = true;
    census.threads++;
    pthread_setspecific(census.key, &census);
}

/* A real machine also runs other processes, so no thread can be sure of a CPU there. */
static bool every_thread_has_a_cpu(void)
{
    return htmrt_parameters.simulated && census.threads <= htmrt_parameters.contexts;
}

void htmrt_spin_while(const _Atomic uint64_t *word, uint64_t value)
{
    htmrt_spin_enrol();
    if (every_thread_has_a_cpu()) {
        while (atomic_load_explicit(word, memory_order_relaxed) == value)
            _mm_pause();
        return;
    }
    for (unsigned pauses = 1; atomic_load_explicit(word, memory_order_relaxed) == value; pauses++) {
        _mm_pause();
        if (pauses % PAUSES_PER_YIELD == 0)
            sched_yield();
    }
}
