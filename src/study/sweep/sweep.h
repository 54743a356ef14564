/* Brings a result folder up to date with a plan: does each run that it lacks, here or on a cluster.
 */
#pragma once

#include "study/plan/jobs.h"
#include "study/sweep/slurm.h"

/* The exit status of a sweep that went to its end, with a run that failed or is missing. */
#define STATUS_RUNS_FAILED 1

struct sweep_options {
    const char *folder;
    bool folder_is_temporary; /* so messages do not point to it */
    size_t workers;           /* 0 for the default */
    bool retry_failed;
    bool quiet;
    bool use_slurm;
    struct slurm_options slurm;
};

/* Sets `status` if a run failed. Returns false if the sweep could not go to its end. */
bool sweep_run(const struct plan *plan, const struct jobs *jobs, const struct launcher *launcher,
               const struct sweep_options *options, int *status, struct error *error);

/* Prints a shell command for each run that sweep_run would do, and changes nothing. The folder may
 * be NULL. */
bool sweep_print(const struct plan *plan, const struct jobs *jobs,
                 const struct sweep_options *options, struct error *error);
