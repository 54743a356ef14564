#include "study/sweep/slurm.h"

#include "base/buffer.h"
#include "base/files.h"
#include "base/map.h"
#include "base/stop_signals.h"
#include "study/support/digest.h"
#include "study/sweep/cluster.h"
#include "study/sweep/task_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define JOB_FILE    SLURM_FOLDER "/job"
#define SCRIPT_FILE SLURM_FOLDER "/task.sh"
#define TASK_FILE   SLURM_FOLDER "/tasks"

/* The controller is shared, so it is asked ever more seldom. */
#define FIRST_POLL_SECONDS 0.2
#define LAST_POLL_SECONDS  30
#define POLL_GROWTH        1.15
#define MAX_FAILED_POLLS   40

/* Paths reach the script as its arguments, so it holds none of the user's text. */
static const char script[] = "#!/bin/sh\n"
                             "exec \"$1\" sweep " SLURM_TASK_OPTION " \"$2\"\n";

struct watch {
    const struct folder *folder;
    const char *job;
    struct batch unfinished; /* its own copy */
    struct progress_meter *progress;
};

/* Listing the folder is one request to a file server, and also refreshes what NFS has cached. */
static void count_finished(struct watch *watch)
{
    struct words names = {0};
    struct map present = {0};
    char *runs = folder_path(watch->folder, RUNS_FOLDER);
    directory_list(runs, &names);
    for (size_t i = 0; i < names.count; i++) {
        *strchrnul(names.items[i], '.') = '\0';
        map_insert(&present, digest_text(0, names.items[i]));
    }
    size_t left = 0;
    for (size_t i = 0; i < watch->unfinished.count; i++) {
        const struct job *job = watch->unfinished.jobs[i];
        if (!map_find(&present, digest_text(0, job->name)) ||
            !folder_count_outcome(watch->folder, job, watch->progress))
            watch->unfinished.jobs[left++] = job;
    }
    watch->unfinished.count = left;
    free(runs);
    map_destroy(&present);
    words_destroy(&names);
}

static int pause_for(double seconds)
{
    struct stop_signals signals;
    stop_signals_hold(&signals);
    int stop = stop_signals_wait(&signals, seconds);
    stop_signals_release(&signals);
    return stop;
}

static bool wait_for_end(struct watch *watch, struct error *error)
{
    unsigned failures = 0;
    double seconds = FIRST_POLL_SECONDS;
    for (bool active = true; active;) {
        int stop = pause_for(seconds);
        if (stop)
            return error_set(error, STATUS_SIGNAL_BASE + stop,
                             "stopped by SIG%s, but Slurm job %s goes on unless you scancel it",
                             sigabbrev_np(stop), watch->job);
        failures = cluster_is_active(watch->job, &active, error) ? 0 : failures + 1;
        if (failures == MAX_FAILED_POLLS)
            return false;
        active |= failures > 0;
        seconds = fmin(seconds * POLL_GROWTH, LAST_POLL_SECONDS);
        if (watch->progress) {
            count_finished(watch);
            progress_meter_show(watch->progress);
        }
    }
    return true;
}

static bool settle(struct watch *watch, const char *record, bool wait, bool quiet,
                   struct error *error)
{
    bool active = false;
    struct error cause;
    if (!cluster_is_active(watch->job, &active, &cause))
        return error_set(error, STATUS_ERROR,
                         "cannot tell whether Slurm job %.40s has ended (%.400s); "
                         "if it has, remove " QUOTED_PATH,
                         watch->job, cause.message, record);
    if (active && !wait)
        return error_set(error, STATUS_ERROR,
                         "Slurm job %.40s is still at work in " QUOTED_PATH
                         ": add --slurm to wait for it, or scancel it",
                         watch->job, watch->folder->path);
    if (active && !quiet)
        fprintf(stderr, "htmsim: waiting for Slurm job %s, from an earlier sweep\n", watch->job);
    return !active || wait_for_end(watch, error);
}

bool slurm_settle(const struct folder *folder, bool wait, bool quiet, struct error *error)
{
    char *record = folder_path(folder, JOB_FILE);
    char *job = file_read(record, NULL);
    struct watch watch = {folder, .job = job ? trim(job) : ""};
    bool ok = !*watch.job || settle(&watch, record, wait, quiet, error);
    if (ok)
        unlink(record);
    free(job);
    free(record);
    return ok;
}

/* Slurm reads the whole path of a log as a pattern, its folder too. A backslash anywhere in it
 * turns the pattern off, and then the tasks must share one log. */
static void add_log_options(struct words *arguments, const struct folder *folder)
{
    bool is_literal = strchr(folder->path, '\\');
    struct buffer path;
    FILE *stream = buffer_open(&path);
    for (const char *next = folder->path; *next; next++) {
        if (*next == (is_literal ? '\\' : '%'))
            fputc(*next, stream);
        fputc(*next, stream);
    }
    char *escaped = buffer_close(&path);
    words_format(arguments, "--output=%s/" SLURM_FOLDER "/%s.log", escaped,
                 is_literal ? "tasks" : "%A_%a");
    words_add(arguments, "--open-mode=append");
    free(escaped);
}

static char *submit(const struct folder *folder, const char *simulator, size_t tasks,
                    const struct slurm_options *options, struct pool *pool, struct error *error)
{
    const char *script_path = pool_keep(pool, folder_path(folder, SCRIPT_FILE));
    if (!file_replace(script_path, NULL, script, strlen(script), error))
        return NULL;

    /* The user's options come after the defaults, and so override them. */
    struct words arguments = {0};
    words_add(&arguments, "--job-name=htmsim");
    words_format(&arguments, "--chdir=%s/" SLURM_FOLDER, folder->path);
    add_log_options(&arguments, folder);
    words_extend(&arguments, options->sbatch_options.items);
    words_format(&arguments, "--array=0-%zu%s", tasks - 1,
                 options->max_at_once ? pool_text(pool, "%%%zu", options->max_at_once) : "");
    words_add(&arguments, script_path);
    words_add(&arguments, simulator);
    words_add(&arguments, pool_keep(pool, folder_path(folder, TASK_FILE)));
    char *job = pool_keep(pool, cluster_submit(&arguments, error));
    words_destroy(&arguments);
    return job;
}

static bool follow(struct watch *watch, size_t tasks, struct pool *pool, struct error *error)
{
    const char *record = pool_keep(pool, folder_path(watch->folder, JOB_FILE));
    if (!file_replace(record, NULL, watch->job, strlen(watch->job), error))
        warning("%s; a later sweep will not know of Slurm job %s", error->message, watch->job);
    if (!watch->progress->quiet)
        fprintf(stderr, "htmsim: submitted Slurm job %s, with %zu task%s\n", watch->job, tasks,
                tasks == 1 ? "" : "s");
    if (!wait_for_end(watch, error))
        return false;
    unlink(record);
    progress_meter_hide(watch->progress);
    return true;
}

/* `digest` is what the `simulator` had when the sweep began. */
static void explain_unfinished(const struct watch *watch, const char *simulator, uint64_t digest)
{
    uint64_t now = 0;
    if (!digest_file(simulator, &now) || now != digest)
        warning("htmsim itself changed during the sweep; tasks that started later did nothing");
    agreement_repeat_warnings(&watch->folder->agreement);
    warning("Slurm job %s left runs undone; its logs are in '%s/" SLURM_FOLDER "'", watch->job,
            watch->folder->path);
}

bool slurm_run(const struct folder *folder, uint64_t simulator, struct batch pending,
               const struct slurm_options *options, struct progress_meter *progress,
               struct error *error)
{
    size_t tasks = 0;
    if (!cluster_array_limit(&options->sbatch_options, &tasks, error))
        return false;
    tasks = min_u64(min_u64(tasks, pending.count), options->max_tasks ?: SIZE_MAX);

    struct pool pool = {0};
    struct watch watch = {folder, .unfinished.count = pending.count, .progress = progress};
    watch.unfinished.jobs = pool_array(&pool, pending.count, sizeof(void *));
    memcpy(watch.unfinished.jobs, pending.jobs, pending.count * sizeof(void *));
    const char *program = pool_keep(&pool, realpath("/proc/self/exe", NULL));
    bool ok = (program || file_error("find", "/proc/self/exe", error)) &&
              directory_make(pool_keep(&pool, folder_path(folder, SLURM_FOLDER)), error) &&
              task_file_write(pool_keep(&pool, folder_path(folder, TASK_FILE)), folder, simulator,
                              pending, tasks, error) &&
              (watch.job = submit(folder, program, tasks, options, &pool, error)) &&
              follow(&watch, tasks, &pool, error);
    if (ok && watch.unfinished.count > 0)
        explain_unfinished(&watch, program, simulator);
    pool_destroy(&pool);
    return ok;
}
