/* Reads a plan from an INI file. docs/studies.md has the format, which later releases must still
 * read. Every mistake is reported with its line. */
#pragma once

#include "study/plan/plan.h"

/* What the command line changes. Both are lists of NAME=VALUE. */
struct plan_overrides {
    struct words entries; /* of [sweep] */
    struct words variables;
};

/* Destroy `plan` even after a failure. */
bool plan_file_read(const char *path, const struct plan_overrides *overrides, struct plan *plan,
                    struct error *error);
