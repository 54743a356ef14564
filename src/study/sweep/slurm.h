/* Runs jobs as one Slurm job array, whose tasks write to the same folder as a local sweep would.
 *
 * The folder remembers the array. If the sweep is stopped the array goes on, and the next sweep
 * waits for it, so no run is ever in the queue twice. */
#pragma once

#include "base/progress_meter.h"
#include "study/sweep/worker.h"

/* The option of `htmsim sweep` with which the job script calls it. */
#define SLURM_TASK_OPTION "--array-task"

struct slurm_options {
    struct words sbatch_options;
    size_t max_tasks;   /* 0 for as many as the cluster allows */
    size_t max_at_once; /* 0 for no limit */
};

/* If an array of an earlier sweep is still at work in the folder, waits for it or fails. */
bool slurm_settle(const struct folder *folder, bool wait, bool quiet, struct error *error);

/* Submits the jobs, and returns when the array has ended. */
bool slurm_run(const struct folder *folder, uint64_t simulator, struct batch pending,
               const struct slurm_options *options, struct progress_meter *progress,
               struct error *error);
