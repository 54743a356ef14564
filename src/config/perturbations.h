/* Deliberate changes to a run's schedule, as `--delay` and `--abort` spell them. They are plain
 * data, so a run that has them repeats exactly. core/perturber.h carries them out. */
#pragma once

#include "base/text.h"

#define MAX_PERTURBATIONS 16
#define ALL_THREADS       0
#define LAST_ATTEMPT      UINT64_MAX

enum perturbation_kind {
    PERTURBATION_DELAY,
    PERTURBATION_ABORT,
};

/* What an injected abort looks like to the program. */
enum injected_cause {
    INJECT_CAPACITY,
    INJECT_FAULT,
    INJECT_CONFLICT,
    INJECT_INTERRUPT,
    INJECT_CONFLICT_NO_RETRY,
    INJECT_DEBUG,
    INJECT_NESTED,
    INJECTED_CAUSE_COUNT,
};

/* Executions and attempts are counted for each thread from 1, in timed code. */
struct perturbation {
    enum perturbation_kind kind;
    int thread; /* an abort may have ALL_THREADS */
    union {
        struct {
            uint64_t address; /* of an instruction */
            uint64_t execution;
            cycle_t until;
        } delay;
        struct {
            uint64_t first, last; /* attempts */
            enum injected_cause cause;
        } abort;
    };
};

struct perturbations {
    size_t count;
    struct perturbation items[MAX_PERTURBATIONS];
};

/* Adds the one that `text`, the value of its option, describes. */
bool perturbations_parse(struct perturbations *list, enum perturbation_kind kind, const char *text,
                         struct error *error);

/* The cycle by which every delay is over, or 0 if there is none. */
cycle_t perturbations_end(const struct perturbations *list);

const char *perturbation_option(enum perturbation_kind kind);

/* The value of its option. */
struct short_text perturbation_format(const struct perturbation *perturbation);

const char *injected_cause_name(enum injected_cause cause);
