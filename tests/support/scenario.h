/* For guest programs that are a list of scenarios: `GUEST NAME` plays one, and exits with 0 if all
 * its expectations held. The measured region is the scenario alone. `GUEST --list` names them. */
#pragma once

#include <htmrt/htmrt.h>
#include <immintrin.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <x86intrin.h>

struct scenario {
    const char *name;
    void (*play)(void);
};

#define SCENARIO(function)                                                                         \
    {                                                                                              \
#function, function                                                                        \
    }

static inline void expect_between_at(const char *text, int line, uint64_t value, uint64_t low,
                                     uint64_t high)
{
    if (value >= low && value <= high)
        return;
    fprintf(stderr, "line %d: %s is %#lx (%lu), not %#lx to %#lx\n", line, text, value, value, low,
            high);
    _Exit(1);
}

#define expect_between(value, low, high)                                                           \
    expect_between_at(#value, __LINE__, (uint64_t)(value), (uint64_t)(low), (uint64_t)(high))
#define expect_equal(value, wanted) expect_between(value, wanted, wanted)
#define expect(condition)           expect_equal((condition) != 0, 1)

/* The status with which a transaction around these statements ends. */
#define STATUS_OF(...)                                                                             \
    ({                                                                                             \
        unsigned status = _xbegin();                                                               \
        if (status == _XBEGIN_STARTED) {                                                           \
            __VA_ARGS__;                                                                           \
            _xend();                                                                               \
        }                                                                                          \
        status;                                                                                    \
    })

/* A variable with a cache line to itself. */
struct line {
    _Alignas(64) volatile uint64_t value;
    volatile uint64_t neighbour;
};

static inline void *fresh_pages(size_t size)
{
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    expect(pages != MAP_FAILED);
    return pages;
}

static inline struct line *touched_lines(size_t count)
{
    return memset(fresh_pages(count * sizeof(struct line)), 0, count * sizeof(struct line));
}

/* ---- Timelines: actors on threads of their own, who act at agreed cycles ---- */

#define MAX_ACTORS 8

/* When this thread's timeline starts. */
static _Thread_local uint64_t curtain;

static inline uint64_t now(void)
{
    return __rdtsc() - curtain;
}

/* It reads no shared memory and does not pause, so it may be used in a transaction. */
static inline void at(uint64_t cycle)
{
    while (__rdtsc() < curtain + cycle) {
    }
}

struct actor {
    void (*act)(void);
    pthread_barrier_t *ready;
    const uint64_t *curtain;
};

static inline void *play_actor(void *argument)
{
    const struct actor *actor = argument;
    volatile char stack[8192];
    for (size_t i = 0; i < sizeof stack; i += 512)
        stack[i] = 0;
    pthread_barrier_wait(actor->ready);
    curtain = *actor->curtain;
    at(0);
    actor->act();
    return NULL;
}

static inline void play_actors(void (*const *acts)(void), unsigned count)
{
    enum {
        TIME_TO_WAKE = 200000
    };
    pthread_barrier_t ready;
    pthread_t threads[MAX_ACTORS];
    struct actor actors[MAX_ACTORS];
    uint64_t start = 0;
    pthread_barrier_init(&ready, NULL, count + 1);
    htm_roi_end();
    for (unsigned i = 0; i < count; i++) {
        actors[i] = (struct actor){acts[i], &ready, &start};
        expect_equal(pthread_create(&threads[i], NULL, play_actor, &actors[i]), 0);
    }
    nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
    htm_roi_begin();
    start = __rdtsc() + TIME_TO_WAKE;
    pthread_barrier_wait(&ready);
    for (unsigned i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

#define play_together(...)                                                                         \
    play_actors((void (*[])(void)){__VA_ARGS__},                                                   \
                sizeof((void (*[])(void)){__VA_ARGS__}) / sizeof(void (*)(void)))

static inline int play_scenario(const struct scenario *scenarios, size_t count, const char *name)
{
    if (name && strcmp(name, "--list") == 0) {
        for (size_t i = 0; i < count; i++)
            puts(scenarios[i].name);
        return 0;
    }
    for (size_t i = 0; name && i < count; i++) {
        if (strcmp(scenarios[i].name, name) == 0) {
            /* So that no transaction meets a first touch that its scenario did not plan. */
            extern char __executable_start[], edata[], end[], etext[]; // NOLINT
            for (const volatile char *byte = __executable_start; byte < etext; byte += 4096)
                (void)*byte;
            for (volatile char *byte = edata - 1; byte < end + 4095; byte += 4096)
                __atomic_fetch_add(byte < end ? byte : end - 1, 0, __ATOMIC_RELAXED);
            htm_roi_begin();
            scenarios[i].play();
            htm_roi_end();
            return 0;
        }
    }
    fprintf(stderr, "no such scenario\n");
    return 2;
}

#define SCENARIOS(...)                                                                             \
    int main(int argc __attribute__((unused)), char **argv)                                        \
    {                                                                                              \
        static const struct scenario scenarios[] = {__VA_ARGS__};                                  \
        return play_scenario(scenarios, sizeof scenarios / sizeof *scenarios, argv[1]);            \
    }
