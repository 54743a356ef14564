#include "study/sweep/worker.h"

#include "base/alloc.h"
#include "base/files.h"
#include "base/json.h"
#include "config/config_json.h"
#include "observe/statistics_file.h"
#include "study/sweep/attempt.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define QUOTED_BYTES 200

/* One of the guest's streams, while it is being written. */
struct capture {
    int descriptor;
    char *path;
};

static bool capture_open(struct capture *capture, const char *work, struct error *error)
{
    char *prefix = xasprintf("%s/", work);
    capture->descriptor = file_create_unique(prefix, &capture->path);
    free(prefix);
    return capture->descriptor >= 0 || file_error("write in", work, error);
}

static bool capture_keep(const struct capture *capture, const char *stem, const char *suffix,
                         struct error *error)
{
    char *path = xasprintf("%s%s", stem, suffix);
    bool ok = (fsync(capture->descriptor) == 0 && rename(capture->path, path) == 0) ||
              file_error("write", path, error);
    free(path);
    return ok;
}

/* A file that was not kept stays for now. On a full disk, the room that it would free could let
 * another worker keep a run whose own output was cut short. */
static void capture_close(struct capture *capture)
{
    if (capture->descriptor >= 0)
        close(capture->descriptor);
    free(capture->path);
}

/* The last line usually says what went wrong. */
static char *with_last_line(const char *cause, int errors)
{
    char tail[QUOTED_BYTES + 1] = "";
    off_t size = lseek(errors, 0, SEEK_END);
    if (pread(errors, tail, QUOTED_BYTES, size > QUOTED_BYTES ? size - QUOTED_BYTES : 0) < 0)
        return xstrdup(cause);
    const char *text = trim(tail);
    const char *line = strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
    return xasprintf("%s%s%s", cause, *line ? ": " : "", line);
}

static char *describe_failure(const struct attempt *attempt)
{
    if (attempt->timed_out)
        return xasprintf("stopped at the time limit of %" PRIu64 " s", attempt->time_limit);
    if (WIFSIGNALED(attempt->wait_status))
        return xasprintf("the simulator died: %s", strsignal(WTERMSIG(attempt->wait_status)));
    if (!attempt->statistics || attempt->wait_status != 0)
        return with_last_line("the simulator stopped", attempt->errors);
    char *cause = statistics_failure(attempt->statistics);
    if (!cause || json_text_at(attempt->statistics, "program.explanation", NULL))
        return cause;
    char *failure = with_last_line(cause, attempt->errors);
    free(cause);
    return failure;
}

/* Stands in for the statistics of a run that gave none. */
static json_t *describe_job(const struct attempt *attempt, const struct job *job)
{
    int status = WIFSIGNALED(attempt->wait_status)
                     ? STATUS_SIGNAL_BASE + WTERMSIG(attempt->wait_status)
                     : WEXITSTATUS(attempt->wait_status);
    struct words argv = {0};
    if (*job->launch->workload)
        words_add(&argv, basename(job->launch->file));
    words_extend(&argv, job->launch->arguments.items);
    json_t *result = json_pack("{si sb s{so si} so}", "schema", STATISTICS_SCHEMA, "partial", true,
                               "program", "argv", texts_to_json(argv.items), "exit_code", status,
                               "config", config_to_json(&job->config));
    words_destroy(&argv);
    return result;
}

/* Without its inputs a result never holds, so a run that the host cut short is tried again. */
static json_t *lasting_inputs(const struct attempt *attempt)
{
    const char *ending = json_text_at(attempt->statistics, "program.ending", NULL);
    bool by_chance = !ending || (strcmp(ending, "interrupted") == 0 && !attempt->timed_out);
    return by_chance ? NULL : json_at(attempt->record, "inputs");
}

static bool keep_result(const char *stem, const char *work, const struct job *job,
                        const struct attempt *attempt, struct error *error)
{
    char *failure = describe_failure(attempt);
    json_t *result =
        attempt->statistics ? json_incref(attempt->statistics) : describe_job(attempt, job);
    json_object_set_new(json_object_get(result, "host"), "shared_set_up",
                        json_boolean(attempt->shared_set_up));
    json_object_set_new(
        result, "study",
        json_pack("{si so so so? so? sO?}", "format", FOLDER_FORMAT, "labels",
                  json_loads(job->labels, 0, NULL), "directory",
                  text_to_json(job->launch->directory), "failure",
                  failure ? text_to_json(failure) : NULL, "time_limit_reached",
                  attempt->timed_out ? json_integer((json_int_t)attempt->time_limit) : NULL,
                  "inputs", lasting_inputs(attempt)));

    char *text = statistics_file_format(result);
    char *path = xasprintf("%s" RESULT_SUFFIX, stem);
    bool ok = file_replace(path, work, text, strlen(text), error);
    free(path);
    free(text);
    free(failure);
    json_decref(result);
    return ok;
}

/* Sets the folder that the result belongs in. That is NULL if an input changed under the run, since
 * the result then stands for no one state of it. */
static bool choose_place(struct worker *worker, const struct job *job,
                         const struct attempt *attempt, const char **place, struct error *error)
{
    struct agreement *agreement = &worker->folder->agreement;
    const char *changed = json_text_at(attempt->record, "changed", NULL);
    bool admitted = false;
    if (changed)
        agreement_warn(agreement, changed);
    else if (!agreement_admit(agreement, json_at(attempt->record, "inputs"),
                              json_at(attempt->record, "own"), &admitted, error))
        return false;
    *place = admitted ? RUNS_FOLDER : changed ? NULL : EARLIER_FOLDER;
    if (admitted)
        return true;
    spare_dismiss(&worker->spare); /* its set-up may have read the file too */
    return changed || folder_make_room(worker->folder, EARLIER_FOLDER, job, error);
}

static bool run_job(struct worker *worker, const struct job *job, bool leaves_spare,
                    struct error *error)
{
    const struct folder *folder = worker->folder;
    char *work = folder_path(folder, WORK_FOLDER);
    struct capture output = {.descriptor = -1};
    struct capture errors = {.descriptor = -1};
    bool ok = capture_open(&output, work, error) && capture_open(&errors, work, error);
    struct attempt attempt = {output.descriptor, errors.descriptor,
                              .time_limit = folder->time_limit, .spare = &worker->spare,
                              .leaves_spare = leaves_spare};
    const char *place = NULL;
    ok = ok && attempt_run(&attempt, job, worker->launcher, error) &&
         choose_place(worker, job, &attempt, &place, error);
    if (ok && place) {
        char *stem = folder_path(folder, "%s/%s", place, job->name);
        ok = capture_keep(&output, stem, OUTPUT_SUFFIX, error) &&
             capture_keep(&errors, stem, ERRORS_SUFFIX, error) &&
             keep_result(stem, work, job, &attempt, error);
        free(stem);
    }
    json_decref(attempt.statistics);
    json_decref(attempt.record);
    capture_close(&output);
    capture_close(&errors);
    free(work);
    return ok;
}

bool worker_do(struct worker *worker, struct batch batch, size_t index, struct error *error)
{
    const struct job *job = batch.jobs[index];
    bool leaves_spare = index + 1 < batch.count && batch.jobs[index + 1]->set_up == job->set_up;
    /* A task may have been requeued, or its node may have other libraries than the login node. */
    bool done = false;
    return folder_claim(worker->folder, job, &done, error) &&
           (done || run_job(worker, job, leaves_spare, error));
}

void worker_finish(struct worker *worker)
{
    spare_dismiss(&worker->spare);
}

bool worker_run(struct folder *folder, struct batch batch, const struct launcher *launcher,
                struct error *error)
{
    struct worker worker = {folder, .launcher = launcher};
    bool ok = true;
    for (size_t i = 0; ok && i < batch.count; i++)
        ok = worker_do(&worker, batch, i, error);
    worker_finish(&worker);
    return ok;
}
