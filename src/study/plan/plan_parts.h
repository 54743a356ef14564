/* The programs and variants of a plan's file. */
#pragma once

#include "study/plan/document.h"

/* Fills the plan's programs and variants. Its variables and axes must have been read. Errors name
 * their line. */
bool plan_read_parts(struct plan *plan, const struct document *document, struct error *error);

/* Adds the NAME=VALUE words of an entry. */
bool plan_read_environment(const struct plan *plan, const struct entry *entry,
                           struct words *environment, struct error *error);

/* As plan_blame, but an entry may also be from the command line. */
bool plan_blame_entry(const struct plan *plan, const struct entry *entry, struct error *error);
