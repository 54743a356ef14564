/* The options that say where and how a plan's runs are done, which `sweep` and `compare` share. */
#pragma once

#include "cli/options.h"
#include "study/sweep/sweep.h"

struct runner_options {
    struct sweep_options sweep;
    const char *jobs;
    const char *time_limit;
    bool dry_run;
};

void runner_options_declare(struct runner_options *options, struct option_parser *parser);

/* Reads the options into `sweep` and the plan, and expands the plan. Destroy `jobs`, which starts
 * zeroed, even after a failure. */
bool runner_options_prepare(struct runner_options *options, struct plan *plan, struct jobs *jobs,
                            struct error *error);
