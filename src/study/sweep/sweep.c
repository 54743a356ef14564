#include "study/sweep/sweep.h"

#include "base/alloc.h"
#include "base/map.h"
#include "config/quantity.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/sweep/cluster.h"
#include "study/sweep/local.h"

#include <stdlib.h>

#define FAILURES_SHOWN 10

/* Two points of a plan may be the same run, which is then done once. The caller frees `jobs`. */
static struct batch distinct_jobs(const struct jobs *jobs)
{
    struct batch batch = {xcalloc(jobs->count, sizeof(void *)), 0};
    struct map seen = {0};
    for (size_t i = 0; i < jobs->count; i++) {
        if (!(*map_insert(&seen, digest_text(0, jobs->items[i].name)))++)
            batch.jobs[batch.count++] = &jobs->items[i];
    }
    map_destroy(&seen);
    return batch;
}

/* `firsts` holds, for each set-up, the job that has it first. */
static int by_set_up(const void *left, const void *right, void *firsts)
{
    const struct job *a = *(const struct job *const *)left;
    const struct job *b = *(const struct job *const *)right;
    uint64_t first_a = *map_find(firsts, a->set_up);
    uint64_t first_b = *map_find(firsts, b->set_up);
    if (first_a != first_b)
        return first_a < first_b ? -1 : 1;
    return (a > b) - (a < b);
}

static void gather_set_ups(struct batch batch)
{
    struct map firsts = {0};
    for (size_t i = batch.count; i-- > 0;)
        *map_insert(&firsts, batch.jobs[i]->set_up) = i;
    qsort_r(batch.jobs, batch.count, sizeof(void *), by_set_up, &firsts);
    map_destroy(&firsts);
}

static bool find_pending(struct folder *folder, struct batch all, struct batch *pending,
                         struct error *error)
{
    for (size_t i = 0; i < all.count; i++) {
        bool done = false;
        if (!folder_claim(folder, all.jobs[i], &done, error))
            return false;
        if (!done)
            pending->jobs[pending->count++] = all.jobs[i];
    }
    gather_set_ups(*pending);
    return true;
}

static void print_tally(size_t total, size_t pending)
{
    fprintf(stderr, "htmsim: %s run%s, %s already done, %s to do\n", format_count(total).text,
            total == 1 ? "" : "s", format_count(total - pending).text, format_count(pending).text);
}

static void print_failure(const struct job *job, const char *failure)
{
    char *label = escape_label(failure);
    fprintf(stderr, "htmsim: %s failed: %s\n", job->name, label);
    free(label);
}

/* Returns whether every run has a good result. */
static bool conclude(const struct folder *folder, struct batch all,
                     const struct sweep_options *options, const struct progress_meter *progress)
{
    size_t failed = 0;
    size_t missing = 0;
    for (size_t i = 0; i < all.count; i++) {
        char *failure = NULL;
        missing += !folder_outcome(folder, all.jobs[i], &failure);
        if (failure && failed++ < FAILURES_SHOWN)
            print_failure(all.jobs[i], failure);
        free(failure);
    }
    if (options->quiet && failed + missing == 0)
        return true;
    fprintf(stderr, "htmsim: %s succeeded", format_count(all.count - failed - missing).text);
    if (failed > 0)
        fprintf(stderr, ", %s failed", format_count(failed).text);
    if (missing > 0)
        fprintf(stderr, ", %s still to do", format_count(missing).text);
    fprintf(stderr, ", in %s", progress_meter_elapsed(progress).text);
    if (!options->folder_is_temporary)
        fprintf(stderr, "; results and output are in %s/" RUNS_FOLDER, options->folder);
    fputc('\n', stderr);
    return failed + missing == 0;
}

static bool run_pending(struct folder *folder, const struct jobs *jobs, struct batch pending,
                        const struct launcher *launcher, const struct sweep_options *options,
                        struct progress_meter *progress, struct error *error)
{
    if (pending.count == 0)
        return true;
    bool ok = options->use_slurm
                  ? slurm_run(folder, jobs->simulator, pending, &options->slurm, progress, error)
                  : local_run(folder, pending, launcher, options->workers, progress, error);
    progress_meter_hide(progress);
    bool under_way = progress->finished > 0 || (!ok && error->status > STATUS_SIGNAL_BASE);
    if (ok || !under_way || options->folder_is_temporary)
        return ok;
    struct error cause = *error;
    return error_set(error, cause.status,
                     "%.900s; finished runs are kept, and the same command does the rest",
                     cause.message);
}

bool sweep_run(const struct plan *plan, const struct jobs *jobs, const struct launcher *launcher,
               const struct sweep_options *options, int *status, struct error *error)
{
    struct folder folder;
    folder_init(&folder, options->folder, plan->time_limit, options->retry_failed);
    struct batch all = distinct_jobs(jobs);
    struct batch pending = {xcalloc(all.count, sizeof(void *)), 0};
    /* Stale results leave before the index could lead a report to them. */
    bool prepared = cluster_check_options(&options->slurm.sbatch_options, error) &&
                    folder_open(&folder, error) &&
                    slurm_settle(&folder, options->use_slurm, options->quiet, error) &&
                    folder_begin_sweep(&folder, error) &&
                    find_pending(&folder, all, &pending, error) &&
                    folder_set_plan(&folder, plan, jobs, error);
    if (prepared && !options->quiet)
        print_tally(all.count, pending.count);

    struct progress_meter progress;
    progress_meter_start(&progress, pending.count, options->quiet);
    bool ok = prepared && run_pending(&folder, jobs, pending, launcher, options, &progress, error);
    if (ok || (prepared && !options->use_slurm))
        folder_clear_work(&folder);
    if (ok && !conclude(&folder, all, options, &progress))
        *status = STATUS_RUNS_FAILED;
    free(pending.jobs);
    free(all.jobs);
    folder_destroy(&folder);
    return ok;
}

static void print_command(const struct job *job)
{
    struct words directory = {0};
    struct words arguments = {0};
    words_add(&directory, job->launch->directory);
    job_arguments(job, &arguments);
    fputs("cd", stdout);
    words_print(stdout, &directory);
    fputs(" && htmsim run", stdout);
    words_print(stdout, &arguments);
    putchar('\n');
    words_destroy(&directory);
    words_destroy(&arguments);
}

bool sweep_print(const struct plan *plan, const struct jobs *jobs,
                 const struct sweep_options *options, struct error *error)
{
    struct folder folder;
    folder_init(&folder, options->folder ?: ".", plan->time_limit, options->retry_failed);
    struct batch all = distinct_jobs(jobs);
    size_t pending = 0;
    bool ok = cluster_check_options(&options->slurm.sbatch_options, error) &&
              (!options->folder || folder_check(&folder, error));
    for (size_t i = 0; ok && i < all.count; i++) {
        if (!options->folder || !folder_has(&folder, all.jobs[i])) {
            print_command(all.jobs[i]);
            pending++;
        }
    }
    fflush(stdout);
    if (ok && !options->quiet)
        print_tally(all.count, pending);
    free(all.jobs);
    folder_destroy(&folder);
    return ok;
}
