/* Names in braces, such as {cores}, in a program's arguments. They are filled in after a command
 * has been split into words, so a value is never split or read again. {{name}} stands for {name}
 * itself, and braces around anything but a name mean nothing. */
#pragma once

#include "study/plan/plan.h"

/* Those that every run has. */
#define CORES_PLACEHOLDER   "cores"
#define THREADS_PLACEHOLDER "threads"
#define SEED_PLACEHOLDER    "seed"

bool placeholder_is_name(const char *text);
bool placeholder_is_built_in(const char *name);

/* Returns the value of the placeholder, or NULL to leave it as it is. */
typedef const char *placeholder_lookup(void *context, const char *name);

/* The caller frees the result. */
__attribute__((returns_nonnull)) char *placeholders_fill(const char *text,
                                                         placeholder_lookup *lookup, void *context);

/* Refuses a placeholder that has no value in the plan. */
bool placeholders_check(const struct plan *plan, const char *text, struct error *error);
