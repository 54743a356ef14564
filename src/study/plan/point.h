/* One combination of a plan's program, machine, axes and variant. */
#pragma once

#include "study/plan/plan.h"

struct point {
    const struct plan *plan;
    const struct part *program;
    const struct plan_machine *machine;
    const struct part *variant;
    const char **values; /* of each axis */
    struct config config;
    char number[24]; /* the last placeholder that was filled with one */
};

/* Refuses a plan of more than MAX_RUNS. */
bool point_count(const struct plan *plan, size_t *count, struct error *error);

/* Moves to the plan's point number `index`, and checks its settings. Seeds change fastest, then
 * variants, then core counts. `plan` and room for `values` must have been set. */
bool point_select(struct point *point, size_t index, struct error *error);

/* `text` with its placeholders filled. The caller frees it. */
__attribute__((returns_nonnull)) char *point_fill(struct point *point, const char *text);

/* A JSON object, as text that the caller frees. */
char *point_labels(const struct point *point);
