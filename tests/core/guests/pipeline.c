/* Prints the cycles that some code takes on an out-of-order core. `rdtsc` drains the pipeline, and
 * the code runs once beforehand, so that its instructions are in the cache. */
#include "support/scenario.h"

#define TIMED(name, text)                                                                          \
    __attribute__((noinline)) static unsigned name(const volatile void *pointer)                   \
    {                                                                                              \
        uint32_t start, stop;                                                                      \
        __asm__ volatile(".balign 64; rdtsc; mov %%eax, %0;" text "; rdtsc"                        \
                         : "=&S"(start), "=&a"(stop), "+D"(pointer)                                \
                         :                                                                         \
                         : "rcx", "rdx", "r8", "r9", "xmm0", "memory", "cc");                      \
        return stop - start;                                                                       \
    }

#define TIMES(count, text) ".rept " #count ";" text "; .endr;"

typedef unsigned timed_code(const volatile void *pointer);

/* What a hundred more repeats add, which leaves out filling and draining the pipeline. */
#define PER_HUNDRED(name, text)                                                                    \
    TIMED(name##_100, TIMES(100, text))                                                            \
    TIMED(name##_200, TIMES(200, text))                                                            \
    static void name(void)                                                                         \
    {                                                                                              \
        printf("%u", when_warm(name##_200) - when_warm(name##_100));                               \
    }

#define WITH_COLD_LINES(name, text)                                                                \
    TIMED(name##_code, text)                                                                       \
    static void name(void)                                                                         \
    {                                                                                              \
        printf("%u", when_cold(name##_code));                                                      \
    }

/* Lines that no cache holds. Each points to the next. */
static struct line *cold_lines(void)
{
    const size_t count = 32;
    htm_roi_end();
    struct line *lines = touched_lines(count);
    for (size_t i = 0; i < count; i++)
        lines[i].value = (uintptr_t)&lines[i + 1];
    htm_roi_begin();
    return lines;
}

static unsigned when_warm(timed_code *code)
{
    static struct line self;
    self.value = (uintptr_t)&self;
    code(&self);
    return code(&self);
}

static unsigned when_cold(timed_code *code)
{
    struct line *lines = cold_lines();
    code(cold_lines());
    return code(lines);
}

PER_HUNDRED(dependent_additions, "add %%rdi, %%rcx")
PER_HUNDRED(independent_additions, "add %%rdi, %%rcx; add %%rdi, %%rdx; add %%rdi, %%r8; inc %%r9")
PER_HUNDRED(dependent_multiplications, "imul %%rdi, %%rcx")
PER_HUNDRED(dependent_floating_point, "addsd %%xmm0, %%xmm0")
PER_HUNDRED(renamed_multiplications, "mov %%rdi, %%rcx; imul %%rdi, %%rcx")
PER_HUNDRED(dependent_hits, "mov (%%rdi), %%rdi")
PER_HUNDRED(additions_through_memory, "addq $1, 8(%%rdi)")
PER_HUNDRED(taken_jumps, "jmp 1f; nop; 1:")

#define LOAD_NEXT "mov (%%rdi), %%rcx; add $64, %%rdi;"
#define CHAIN     TIMES(60, "imul %%rdx, %%rdx")

WITH_COLD_LINES(one_miss, LOAD_NEXT)
WITH_COLD_LINES(independent_misses, TIMES(16, LOAD_NEXT))
WITH_COLD_LINES(dependent_misses, TIMES(16, "mov (%%rdi), %%rdi"))
WITH_COLD_LINES(distant_misses, LOAD_NEXT TIMES(200, "nop") LOAD_NEXT)
WITH_COLD_LINES(one_store, "mov %%rdi, (%%rdi)")
WITH_COLD_LINES(store_then_work, "mov %%rdi, (%%rdi);" CHAIN)
WITH_COLD_LINES(many_stores_then_work, TIMES(60, "mov %%rdi, (%%rdi)") CHAIN)

static void branch_on(uint64_t (*next)(uint64_t state))
{
    uint64_t state = 1;
    for (int i = 0; i < 10000; i++) {
        state = next(state);
        __asm__ volatile("test %0, %0; js 1f; nop; 1:" : : "r"(state) : "cc");
    }
}

/* Its sign is set once in four times. */
static uint64_t cycle_of_four(uint64_t state)
{
    return state % 16 * 2 % 15 | (uint64_t)(state % 16 == 4) << 63;
}

static uint64_t scramble(uint64_t state)
{
    return state * 6364136223846793005 + 1442695040888963407;
}

static void patterned_branches(void)
{
    branch_on(cycle_of_four);
}

static void random_branches(void)
{
    branch_on(scramble);
}

SCENARIOS(SCENARIO(dependent_additions), SCENARIO(independent_additions),
          SCENARIO(dependent_multiplications), SCENARIO(dependent_floating_point),
          SCENARIO(renamed_multiplications), SCENARIO(dependent_hits),
          SCENARIO(additions_through_memory), SCENARIO(taken_jumps), SCENARIO(one_miss),
          SCENARIO(independent_misses), SCENARIO(dependent_misses), SCENARIO(distant_misses),
          SCENARIO(one_store), SCENARIO(store_then_work), SCENARIO(many_stores_then_work),
          SCENARIO(patterned_branches), SCENARIO(random_branches))
