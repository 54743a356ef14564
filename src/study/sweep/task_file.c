#include "study/sweep/task_file.h"

#include "base/buffer.h"
#include "base/files.h"
#include "study/support/digest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The file ends with a digest of the rest. Cut short, it could give a job other arguments or
 * settings than its name stands for. */
#define SEAL_FORMAT "%016" PRIx64
#define SEAL_BYTES  16

static void put_text(FILE *stream, const char *text)
{
    fwrite(text, 1, strlen(text) + 1, stream);
}

static void put_number(FILE *stream, uint64_t number)
{
    fprintf(stream, "%" PRIu64 "%c", number, '\0');
}

static void put_words(FILE *stream, const struct words *words)
{
    put_number(stream, words->count);
    for (size_t i = 0; i < words->count; i++)
        put_text(stream, words->items[i]);
}

static void put_job(FILE *stream, const struct job *job)
{
    struct words settings = {0};
    job_settings(job, &settings);
    put_text(stream, job->name);
    put_text(stream, job->labels);
    put_number(stream, job->set_up);
    put_text(stream, job->launch->workload);
    put_text(stream, job->launch->directory);
    put_text(stream, job->launch->file);
    put_number(stream, job->launch->content);
    put_words(stream, &job->launch->arguments);
    put_words(stream, &job->launch->environment);
    put_words(stream, &settings);
    words_destroy(&settings);
}

bool task_file_write(const char *path, const struct folder *folder, uint64_t simulator,
                     struct batch pending, size_t tasks, struct error *error)
{
    struct buffer buffer;
    FILE *stream = buffer_open(&buffer);
    put_number(stream, simulator);
    put_text(stream, folder->path);
    put_number(stream, folder->time_limit);
    put_number(stream, folder->retry_failed);
    for (size_t i = 0; i < pending.count; i++) {
        put_number(stream, i * tasks / pending.count);
        put_job(stream, pending.jobs[i]);
    }
    fflush(stream);
    fprintf(stream, SEAL_FORMAT, digest_bytes(buffer.data, buffer.size));
    char *data = buffer_close(&buffer);
    bool ok = file_replace(path, NULL, data, buffer.size, error);
    free(data);
    return ok;
}

struct cursor {
    const char *next;
    const char *end; /* a NUL is there */
};

static const char *take_text(struct cursor *cursor)
{
    const char *text = cursor->next;
    cursor->next += min_u64(strlen(text) + 1, cursor->end - text);
    return text;
}

static uint64_t take_number(struct cursor *cursor)
{
    return strtoull(take_text(cursor), NULL, 10);
}

/* They are skipped if `words` is NULL. */
static void take_words(struct cursor *cursor, struct words *words)
{
    for (uint64_t left = take_number(cursor); left > 0 && cursor->next < cursor->end; left--) {
        const char *word = take_text(cursor);
        if (words)
            words_add(words, word);
    }
}

/* Adds the job to the batch, or skips it if that is NULL. */
static bool take_job(struct cursor *cursor, struct jobs *jobs, struct batch *batch,
                     struct error *error)
{
    struct launch skipped_launch;
    struct job skipped_job;
    struct launch *launch = batch ? jobs_add_launch(jobs) : &skipped_launch;
    struct job *job = batch ? pool_array(&jobs->pool, 1, sizeof *job) : &skipped_job;
    struct words settings = {0};
    job->name = take_text(cursor);
    job->labels = take_text(cursor);
    job->set_up = take_number(cursor);
    launch->workload = take_text(cursor);
    launch->directory = take_text(cursor);
    launch->file = take_text(cursor);
    launch->content = take_number(cursor);
    take_words(cursor, batch ? &launch->arguments : NULL);
    take_words(cursor, batch ? &launch->environment : NULL);
    take_words(cursor, batch ? &settings : NULL);
    if (!batch)
        return true;

    job->launch = launch;
    job->config = config_default();
    batch->jobs[batch->count++] = job;
    bool ok = true;
    for (size_t i = 0; ok && i < settings.count; i++)
        ok = config_assign(&job->config, settings.items[i], error);
    words_destroy(&settings);
    return ok;
}

static bool run_task(struct cursor *cursor, struct jobs *jobs, uint64_t task,
                     const struct launcher *launcher, struct error *error)
{
    if (take_number(cursor) != jobs->simulator)
        return error_set(error, STATUS_ERROR,
                         "htmsim has changed since this job was submitted; sweep again");
    const char *path = take_text(cursor);
    uint64_t time_limit = take_number(cursor);
    struct folder folder;
    folder_init(&folder, path, time_limit, take_number(cursor));

    struct batch batch = {pool_array(&jobs->pool, MAX_RUNS, sizeof(void *)), 0};
    bool ok = true;
    while (ok && cursor->next < cursor->end && batch.count < MAX_RUNS)
        ok = take_job(cursor, jobs, take_number(cursor) == task ? &batch : NULL, error);
    ok = ok && worker_run(&folder, batch, launcher, error);
    folder_destroy(&folder);
    return ok;
}

/* Takes the seal off the end of the data. */
static bool unseal(char *data, size_t *size)
{
    if (*size < SEAL_BYTES)
        return false;
    *size -= SEAL_BYTES;
    bool is_whole = strtoull(data + *size, NULL, 16) == digest_bytes(data, *size);
    data[*size] = '\0';
    return is_whole;
}

bool task_file_run(const char *path, uint64_t task, const struct launcher *launcher,
                   struct error *error)
{
    size_t size = 0;
    char *data = file_read(path, &size);
    if (!data)
        return file_error("read", path, error);
    struct jobs jobs;
    bool ok = jobs_init(&jobs, error) &&
              (unseal(data, &size) ||
               error_set(error, STATUS_ERROR,
                         QUOTED_PATH " is damaged, or from another htmsim; sweep again", path)) &&
              run_task(&(struct cursor){data, data + size}, &jobs, task, launcher, error);
    jobs_destroy(&jobs);
    free(data);
    return ok;
}
