#include "vector-reduction/costs.h"

#include <htmrt/marks.h>

#include <stdio.h>
#include <x86intrin.h>

struct addition {
    struct cell *cell;
    struct reading begun, opened, added;
};

/* A call, so that every reading costs the same. */
__attribute__((noinline)) static void take(struct reading *reading)
{
    reading->instructions = htm_ask(HTM_QUERY_INSTRUCTIONS, 0);
    reading->cycles = __rdtsc();
}

FOR_BOTH_FORMS void add(enum form form, struct addition *addition)
{
    take(&addition->begun);
    double *element = cell_write(form, addition->cell);
    take(&addition->opened);
    *element += 1;
    take(&addition->added);
}

static void add_to_object(void *addition)
{
    add(FORM_OBJECT, addition);
}

static void count(struct costs *costs, enum step step, struct reading from, struct reading to)
{
    costs->totals[step].instructions += to.instructions - from.instructions;
    costs->totals[step].cycles += to.cycles - from.cycles;
}

void costs_add_and_measure(struct costs *costs, enum sync sync, struct cell *cell,
                           struct ticket_lock *lock)
{
    struct addition addition = {.cell = cell};
    struct reading before, start, end;
    if (form_of(sync) == FORM_OBJECT) {
        take(&before);
        take(&start);
        htm_transact(add_to_object, &addition);
        take(&end);
    } else {
        take(&before);
        take(&start);
        sync_enter(sync, lock);
        add(FORM_PLAIN, &addition);
        sync_leave(sync, lock);
        take(&end);
    }
    costs->additions++;
    count(costs, STEP_NOTHING, before, start);
    count(costs, STEP_BEGIN, start, addition.begun);
    count(costs, STEP_OPEN, addition.begun, addition.opened);
    count(costs, STEP_COMMIT, addition.added, end);
}

void costs_print(const struct costs *costs)
{
    static const char *const names[STEPS] = {
        [STEP_BEGIN] = "begin", [STEP_OPEN] = "open", [STEP_COMMIT] = "commit"};
    const struct reading *nothing = &costs->totals[STEP_NOTHING];
    for (enum step step = STEP_BEGIN; costs->additions && step < STEPS; step++) {
        const struct reading *total = &costs->totals[step];
        fprintf(stderr, "%s: %.1f instructions, %.1f cycles\n", names[step],
                ((double)total->instructions - (double)nothing->instructions) /
                    (double)costs->additions,
                ((double)total->cycles - (double)nothing->cycles) / (double)costs->additions);
    }
}
