/* `litmus NAME ROUNDS` prints how often each outcome appeared. It fails if one is forbidden, or an
 * expected one is missing. `litmus --list` names the tests. */
#include "base/random.h"
#include "litmus/guests/litmus.h"

#include <htmrt/htmrt.h>
#include <immintrin.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OUTCOME_COUNT 10000 /* MAX_REGISTERS decimal digits */
#define UNSET         (-1)

struct cell shared_x, shared_y;

static const struct litmus *test;
static int thread_count, rounds;
static unsigned counts[OUTCOME_COUNT];
static _Alignas(64) volatile int arrivals;

static struct player {
    _Alignas(64) int index;
    int registers[MAX_REGISTERS];
    int meetings;
    struct random random;
} players[MAX_THREADS];

static _Thread_local struct player *self;

void observe(int index, uint64_t value)
{
    self->registers[index] = value < 9 ? (int)value : 9;
}

void observe_final_values(void)
{
    observe(0, x);
    observe(1, y);
}

/* From nothing to several misses, with short times as likely as long ones. */
void dawdle(void)
{
    uint64_t scale = UINT64_C(4) << random_below(&self->random, 8);
    for (uint64_t left = random_below(&self->random, scale); left > 0; left--)
        __asm__ volatile("");
}

static void meet(void)
{
    int everyone = ++self->meetings * thread_count;
    __atomic_fetch_add(&arrivals, 1, __ATOMIC_SEQ_CST);
    while (arrivals < everyone)
        _mm_pause();
}

/* So that a round may start with each line absent, shared or owned. */
static void disturb(volatile uint64_t *cell)
{
    uint64_t choice = random_below(&self->random, 4);
    if (choice == 0)
        *cell = 0;
    else if (choice == 1)
        (void)*cell;
}

static void count_outcome(void)
{
    int outcome = 0;
    if (test->after)
        test->after();
    for (int index = 0; index < (int)strcspn(test->expected, " "); index++) {
        int value = UNSET;
        for (int thread = 0; thread < thread_count; thread++)
            if (players[thread].registers[index] != UNSET)
                value = players[thread].registers[index];
        outcome = 10 * outcome + (value == UNSET ? 9 : value);
    }
    counts[outcome]++;
    x = y = 0;
}

static void *play(void *player)
{
    self = player;
    for (int round = 0; round < rounds; round++) {
        for (int index = 0; index < MAX_REGISTERS; index++)
            self->registers[index] = UNSET;
        disturb(&x);
        disturb(&y);
        meet();
        dawdle();
        test->threads[self->index]();
        meet();
        if (self->index == 0)
            count_outcome();
        meet();
    }
    return NULL;
}

static void run(void)
{
    pthread_t threads[MAX_THREADS];
    while (thread_count < MAX_THREADS && test->threads[thread_count]) {
        players[thread_count] =
            (struct player){.index = thread_count, .random = random_stream(1, thread_count)};
        thread_count++;
    }
    htm_roi_begin();
    int started = 0;
    for (; started < thread_count; started++)
        if (pthread_create(&threads[started], NULL, play, &players[started]) != 0)
            abort();
    while (started > 0)
        pthread_join(threads[--started], NULL);
    htm_roi_end();
}

static bool judge(void)
{
    int digits = (int)strcspn(test->expected, " ");
    bool passed = true;
    char outcome[16];

    for (int number = 0; number < OUTCOME_COUNT; number++) {
        if (counts[number] == 0)
            continue;
        snprintf(outcome, sizeof outcome, "%0*d", digits, number);
        bool forbidden = !strstr(test->expected, outcome) && !strstr(test->allowed, outcome);
        printf("%s %u%s\n", outcome, counts[number], forbidden ? " forbidden" : "");
        passed &= !forbidden;
    }
    for (char *rest = (char *)test->expected; *rest;) {
        long number = strtol(rest, &rest, 10);
        if (counts[number] == 0) {
            printf("%0*ld missing\n", digits, number);
            passed = false;
        }
    }
    return passed;
}

int main(int argc, char **argv)
{
    const struct litmus *const tables[] = {tso_tests, transactional_tests};
    bool lists = argc == 2 && strcmp(argv[1], "--list") == 0;

    for (size_t i = 0; i < sizeof tables / sizeof(void *); i++) {
        for (test = tables[i]; test->name; test++) {
            if (lists)
                puts(test->name);
            if (argc == 3 && strcmp(argv[1], test->name) == 0) {
                rounds = (int)strtol(argv[2], NULL, 10);
                run();
                return judge() ? 0 : 1;
            }
        }
    }
    if (!lists)
        fputs("usage: litmus NAME ROUNDS, or litmus --list\n", stderr);
    return lists ? 0 : 2;
}
