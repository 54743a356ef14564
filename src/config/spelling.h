/* How names that a user types are matched. Letter case does not matter, `-` and `_` are the same
 * character, and a name that matches nothing is answered with the nearest one that does. */
#pragma once

#include "base/error.h"
#include "base/text.h"

bool names_match(const char *a, const char *b);

/* The search for what a user meant. Set `typed`, and offer it every name that would be right. */
struct suggestion {
    const char *typed;
    const char *nearest; /* NULL while no name is near enough to be a likely slip */
    size_t distance;
};

/* `name` must outlive the suggestion. */
void suggestion_offer(struct suggestion *suggestion, const char *name);

/* Fails with "unknown KIND 'typed'", and then the nearest name or, if there is none, the command
 * that lists them all. */
bool suggestion_fail(const struct suggestion *suggestion, const char *kind, const char *command,
                     struct error *error);
