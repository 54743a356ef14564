/* A litmus test: a few threads that each make a few accesses to x and y, which start at 0.
 *
 * The outcome is a string of digits, one for each register that the threads have filled in. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define MAX_THREADS   4
#define MAX_REGISTERS 4

struct litmus {
    const char *name;
    void (*threads[MAX_THREADS])(void);
    void (*after)(void); /* reads the final values, if the outcome has any */
    /* Lists of outcomes. One that is in neither is forbidden. */
    const char *expected; /* each must appear, which shows that the threads really raced */
    const char *allowed;  /* these need a store buffer, or rare timing */
};

/* Each ends with a zeroed entry. */
extern const struct litmus tso_tests[], transactional_tests[];

/* Each has a cache line to itself. */
struct cell {
    _Alignas(64) volatile uint64_t value;
};

extern struct cell shared_x, shared_y;
#define x (shared_x.value)
#define y (shared_y.value)

/* Keeps a value in a register of the outcome. It touches only the calling thread's memory. */
void observe(int index, uint64_t value);

/* Spends a random time, touching no shared memory. */
void dawdle(void);

void observe_final_values(void);

/* The in-order core runs a block of hits in one step, so threads dawdle between their accesses. */
#define STORE(place, value) ((place) = (value), dawdle())
#define LOAD(index, place)  (observe(index, place), dawdle())
/* With no time between them for the store to leave a store queue. */
#define STORE_THEN_LOAD(stored, index, loaded) ((stored) = 1, LOAD(index, loaded))
#define THREAD(name, ...)                                                                          \
    static void name(void)                                                                         \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
    }
