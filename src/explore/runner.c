#include "explore/runner.h"

#include "base/alloc.h"
#include "base/progress_meter.h"

#include <stdlib.h>
#include <string.h>

#define TICK_SECONDS 0.25

/* A trial that has been started, and not yet judged. */
struct entry {
    struct trial trial;
    struct trial_process process; /* its id is 0 once it is over */
    struct outcome outcome;
};

struct progression {
    const struct runner *runner;
    struct series *series;
    struct entry **entries; /* by index */
    size_t started, judged, running;
    size_t end; /* of the trials that are worth starting */
    bool is_over;
    struct progress_meter progress;
};

static size_t needs(const struct progression *state)
{
    return state->series->needs ? state->series->needs(state->started) : 0;
}

static bool may_start(const struct progression *state)
{
    return state->started < state->end && state->running < state->runner->jobs &&
           state->judged >= needs(state);
}

static bool start(struct progression *state, struct error *error)
{
    struct entry *entry = xcalloc(1, sizeof *entry);
    entry->trial = state->series->plan(state->series, state->started);
    state->entries[state->started++] = entry;
    state->running++;
    return trial_start(state->runner->subject, &entry->trial, &state->runner->signals,
                       &entry->process, error);
}

static void collect(struct progression *state)
{
    for (size_t i = state->judged; i < state->started; i++) {
        struct entry *entry = state->entries[i];
        if (entry->process.id && trial_collect(&entry->process, &entry->outcome)) {
            state->running--;
            progress_meter_count(&state->progress, false);
            if (outcome_passes(&entry->outcome))
                state->series->passed++;
            else if (state->series->needs)
                state->end = state->started;
        }
    }
}

static bool may_judge(const struct progression *state)
{
    bool plans_first =
        state->series->needs && state->started < state->end && state->judged >= needs(state);
    return state->judged < state->started && !state->entries[state->judged]->process.id &&
           !plans_first;
}

static void discard(struct entry *entry)
{
    if (entry->process.id)
        trial_cancel(&entry->process);
    outcome_destroy(&entry->outcome);
    free(entry);
}

static void judge(struct progression *state)
{
    size_t index = state->judged++;
    struct entry *entry = state->entries[index];
    state->is_over = !state->series->judge(state->series, index, &entry->trial, &entry->outcome) ||
                     state->judged == state->series->count;
    discard(entry);
}

static bool stopped_by(int signal, struct error *error)
{
    return error_set(error, STATUS_SIGNAL_BASE + signal, "stopped by SIG%s", sigabbrev_np(signal));
}

bool runner_check_signals(const struct runner *runner, double seconds, struct error *error)
{
    int signal = stop_signals_wait(&runner->signals, seconds);
    return !signal || stopped_by(signal, error);
}

static bool advance(struct progression *state, struct error *error)
{
    if (may_start(state))
        return start(state, error);
    if (may_judge(state)) {
        /* Ctrl-C reaches the runs too, and such a run says nothing of the program. */
        const struct trial_verdict *verdict = &state->entries[state->judged]->outcome.verdict;
        if (verdict->ending == RUN_INTERRUPTED)
            return stopped_by(verdict->status - STATUS_SIGNAL_BASE, error);
        if (!verdict->has_ended && !runner_check_signals(state->runner, 0, error))
            return false;
        judge(state);
        collect(state);
        return true;
    }
    progress_meter_show(&state->progress);
    if (!runner_check_signals(state->runner, TICK_SECONDS, error))
        return false;
    collect(state);
    return true;
}

bool runner_do(const struct runner *runner, struct series *series, struct error *error)
{
    struct progression state = {runner, series, xcalloc(series->count + 1, sizeof(struct entry *)),
                                .end = series->count, .is_over = series->count == 0};
    progress_meter_start(&state.progress, series->count, runner->quiet);
    series->passed = 0;
    bool ok = true;
    while (ok && !state.is_over)
        ok = advance(&state, error);
    progress_meter_hide(&state.progress);
    for (size_t i = state.judged; i < state.started; i++)
        discard(state.entries[i]);
    free(state.entries);
    return ok;
}

struct single {
    struct series series;
    const struct trial *trial;
    struct outcome *outcome;
};

static struct trial plan_single(struct series *series, size_t index UNUSED)
{
    return *CONTAINER_OF(series, struct single, series)->trial;
}

static bool keep_single(struct series *series, size_t index UNUSED,
                        const struct trial *trial UNUSED, struct outcome *outcome)
{
    outcome_move(CONTAINER_OF(series, struct single, series)->outcome, outcome);
    return false;
}

bool runner_do_one(const struct runner *runner, const struct trial *trial, struct outcome *outcome,
                   struct error *error)
{
    struct single single = {{1, .plan = plan_single, .judge = keep_single}, trial, outcome};
    *outcome = (struct outcome){0};
    return runner_do(runner, &single.series, error);
}
