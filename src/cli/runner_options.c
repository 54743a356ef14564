#include "cli/runner_options.h"

#include "cli/launcher.h"
#include "study/plan/values.h"

#define MAX_WORKERS 4096

void runner_options_declare(struct runner_options *options, struct option_parser *parser)
{
    const struct option_spec specs[] = {
        {"--out", "DIR", .value = &options->sweep.folder,
         .description = "Keep each run's statistics and output in this folder. Runs that it "
                        "already has are not done again."},
        {"--jobs", "N", .value = &options->jobs,
         .description = "Do at most N runs at once (by default, one for each CPU)."},
        {"--time-limit", "TIME", .value = &options->time_limit,
         .description = "Stop each run after this much real time, such as 90s, 10m or 2h."},
        {"--retry-failed", .flag = &options->sweep.retry_failed,
         .description = "Also do the runs again that are recorded as failed."},
        {"--dry-run", .flag = &options->dry_run,
         .description = "Check everything, print the command of each run that is still to do, and "
                        "run none."},
        {"--quiet", .flag = &options->sweep.quiet, .description = "Print no progress."},
    };
    options_add(parser, specs, COUNT_OF(specs));
}

bool runner_options_prepare(struct runner_options *options, struct plan *plan, struct jobs *jobs,
                            struct error *error)
{
    if ((options->jobs && !values_parse_count("--jobs", options->jobs, MAX_WORKERS,
                                              &options->sweep.workers, error)) ||
        (options->time_limit &&
         !values_parse_seconds(options->time_limit, &plan->time_limit, error)))
        return false;
    options->sweep.slurm.max_at_once = options->sweep.workers;
    return jobs_expand(plan, &run_launcher, jobs, error);
}
