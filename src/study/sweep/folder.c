#include "study/sweep/folder.h"

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/files.h"
#include "base/json.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/sweep/inputs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const subfolders[] = {RUNS_FOLDER, EARLIER_FOLDER, WORK_FOLDER, SLURM_FOLDER};

void folder_init(struct folder *folder, const char *path, uint64_t time_limit, bool retry_failed)
{
    *folder = (struct folder){path_from(NULL, path), -1, time_limit, retry_failed,
                              .known_inputs = json_object()};
    agreement_init(&folder->agreement, folder_path(folder, WORK_FOLDER));
}

void folder_destroy(struct folder *folder)
{
    if (folder->lock >= 0)
        close(folder->lock);
    json_decref(folder->known_inputs);
    agreement_destroy(&folder->agreement);
    free(folder->path);
}

char *folder_path(const struct folder *folder, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *name = xvasprintf(format, arguments);
    va_end(arguments);
    char *path = path_from(folder->path, name);
    free(name);
    return path;
}

static bool holds(const struct folder *folder, const char *name)
{
    char *path = folder_path(folder, "%s", name);
    bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

bool folder_check(const struct folder *folder, struct error *error)
{
    if (holds(folder, INDEX_FILE) || layout_was_swept(folder->path)) {
        json_t *index = NULL;
        enum index_state state = layout_read_index(folder->path, &index, error);
        json_decref(index);
        return state != INDEX_REFUSED;
    }
    for (size_t i = 0; i < COUNT_OF(subfolders); i++) {
        if (holds(folder, subfolders[i]))
            return error_set(error, STATUS_ERROR,
                             QUOTED_PATH " has a '%s' that no sweep made; choose another folder",
                             folder->path, subfolders[i]);
    }
    return true;
}

/* A record lock works over NFS, is not passed on to workers, and ends with the process. Where the
 * file system has no locks, the sweep goes on without. */
static bool lock(struct folder *folder, struct error *error)
{
    char *path = folder_path(folder, LOCK_FILE);
    folder->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    free(path);
    if (folder->lock < 0)
        return file_error("write in", folder->path, error);
    if (lockf(folder->lock, F_TLOCK, 0) != 0 && (errno == EAGAIN || errno == EACCES))
        return error_set(error, STATUS_ERROR, "another sweep is using " QUOTED_PATH, folder->path);
    return true;
}

static bool make_subfolder(const struct folder *folder, const char *name, struct error *error)
{
    char *path = folder_path(folder, "%s", name);
    bool made = directory_make(path, error);
    free(path);
    return made;
}

bool folder_open(struct folder *folder, struct error *error)
{
    return folder_check(folder, error) && directory_make(folder->path, error) &&
           lock(folder, error) && make_subfolder(folder, RUNS_FOLDER, error);
}

static json_t *read_result(const struct folder *folder, const char *place, const struct job *job)
{
    struct error ignored;
    char *path = folder_path(folder, "%s/%s" RESULT_SUFFIX, place, job->name);
    json_t *result = file_read_json(path, &ignored);
    free(path);
    return result;
}

/* A failure holds if it would only happen again. */
static bool failure_holds(const struct folder *folder, const json_t *result)
{
    uint64_t reached = json_integer_value(json_at(result, "study.time_limit_reached"));
    return !folder->retry_failed &&
           (!reached || (folder->time_limit && folder->time_limit <= reached));
}

/* The job's result in that place if it still holds, or else NULL. */
static json_t *holding_result(struct folder *folder, const char *place, const struct job *job)
{
    json_t *result = read_result(folder, place, job);
    if (inputs_are_unchanged(json_at(result, "study.inputs"), folder->known_inputs) &&
        (json_is_null(json_at(result, "study.failure")) || failure_holds(folder, result)))
        return result;
    json_decref(result);
    return NULL;
}

bool folder_has(struct folder *folder, const struct job *job)
{
    json_t *result =
        holding_result(folder, RUNS_FOLDER, job) ?: holding_result(folder, EARLIER_FOLDER, job);
    json_decref(result);
    return result != NULL;
}

/* Results for different contents of an input share a name, so one that is in the way is numbered.
 */
static bool set_aside(const struct folder *folder, const char *path, const char *name,
                      const char *suffix, struct error *error)
{
    bool ok = true;
    for (unsigned number = 1; ok && access(path, F_OK) == 0; number++) {
        char *aside = folder_path(folder, EARLIER_FOLDER "/%s.%u%s", name, number, suffix);
        ok =
            access(aside, F_OK) == 0 || rename(path, aside) == 0 || file_error("move", path, error);
        free(aside);
    }
    return ok;
}

/* A file that is not there is no error. */
static bool move_file(const struct folder *folder, const char *name, const char *suffix,
                      bool to_runs, struct error *error)
{
    char *current = folder_path(folder, RUNS_FOLDER "/%s%s", name, suffix);
    char *earlier = folder_path(folder, EARLIER_FOLDER "/%s%s", name, suffix);
    const char *from = to_runs ? earlier : current, *to = to_runs ? current : earlier;
    bool ok =
        access(from, F_OK) != 0 || (make_subfolder(folder, EARLIER_FOLDER, error) &&
                                    set_aside(folder, to, name, suffix, error) &&
                                    (rename(from, to) == 0 || file_error("move", from, error)));
    free(current);
    free(earlier);
    return ok;
}

static bool move_output(const struct folder *folder, const struct job *job, bool to_runs,
                        struct error *error)
{
    return move_file(folder, job->name, OUTPUT_SUFFIX, to_runs, error) &&
           move_file(folder, job->name, ERRORS_SUFFIX, to_runs, error);
}

/* The statistics leave first, so that they are never beside another run's output. */
bool folder_make_room(const struct folder *folder, const char *place, const struct job *job,
                      struct error *error)
{
    static const char *const suffixes[] = {RESULT_SUFFIX, OUTPUT_SUFFIX, ERRORS_SUFFIX};
    bool ok = make_subfolder(folder, EARLIER_FOLDER, error);
    for (size_t i = 0; ok && i < COUNT_OF(suffixes); i++) {
        char *path = folder_path(folder, "%s/%s%s", place, job->name, suffixes[i]);
        ok = set_aside(folder, path, job->name, suffixes[i], error);
        free(path);
    }
    return ok;
}

static bool has_result(const struct folder *folder, const char *place, const struct job *job)
{
    char *name = xasprintf("%s/%s" RESULT_SUFFIX, place, job->name);
    bool exists = holds(folder, name);
    free(name);
    return exists;
}

/* Output with no statistics beside it stays: a sweep may have been killed while bringing it back.
 */
static bool bring_back(const struct folder *folder, const struct job *job, struct error *error)
{
    return (!has_result(folder, RUNS_FOLDER, job) ||
            folder_make_room(folder, RUNS_FOLDER, job, error)) &&
           move_output(folder, job, true, error) &&
           move_file(folder, job->name, RESULT_SUFFIX, true, error);
}

static bool admit(struct folder *folder, const char *place, const struct job *job, bool *admitted,
                  struct error *error)
{
    json_t *result = holding_result(folder, place, job);
    *admitted = false;
    bool ok = !result || agreement_admit(&folder->agreement, json_at(result, "study.inputs"), NULL,
                                         admitted, error);
    json_decref(result);
    return ok;
}

bool folder_claim(struct folder *folder, const struct job *job, bool *has, struct error *error)
{
    if (!admit(folder, RUNS_FOLDER, job, has, error))
        return false;
    if (*has)
        return true;
    if (!admit(folder, EARLIER_FOLDER, job, has, error))
        return false;
    if (*has)
        return bring_back(folder, job, error);
    return move_file(folder, job->name, RESULT_SUFFIX, false, error) &&
           move_output(folder, job, false, error);
}

static bool retire_others(const struct folder *folder, const struct jobs *jobs, struct error *error)
{
    struct map wanted = {0};
    for (size_t i = 0; i < jobs->count; i++)
        map_insert(&wanted, digest_text(0, jobs->items[i].name));
    struct words names = {0};
    char *runs = folder_path(folder, RUNS_FOLDER);
    bool ok = directory_list(runs, &names) || file_error("list", runs, error);
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *suffix = strchrnul(names.items[i], '.');
        char *name = xasprintf("%.*s", (int)(suffix - names.items[i]), names.items[i]);
        if (!map_find(&wanted, digest_text(0, name)))
            ok = move_file(folder, name, suffix, false, error);
        free(name);
    }
    free(runs);
    words_destroy(&names);
    map_destroy(&wanted);
    return ok;
}

static void print_text_member(FILE *stream, const char *key, const char *text)
{
    json_t *value = text ? text_to_json(text) : json_null();
    fprintf(stream, "  \"%s\": ", key);
    json_dumpf(value, stream, JSON_ENCODE_ANY);
    fputs(",\n", stream);
    json_decref(value);
}

/* What is left of a damaged index is kept, since it may hold the only copy of a plan. */
static bool retire_damaged_index(const struct folder *folder, struct error *error)
{
    json_t *index = NULL;
    struct error damage;
    bool is_whole = layout_read_index(folder->path, &index, &damage) == INDEX_WHOLE;
    json_decref(index);
    if (is_whole || !holds(folder, INDEX_FILE))
        return true;
    char *message = escape_label(damage.message);
    warning("%s; it is rebuilt from the plan", message);
    free(message);
    char *path = folder_path(folder, INDEX_FILE);
    bool ok = make_subfolder(folder, EARLIER_FOLDER, error) &&
              set_aside(folder, path, INDEX_FILE, ".damaged", error);
    free(path);
    return ok;
}

static bool write_index(const struct folder *folder, const struct plan *plan,
                        const struct jobs *jobs, struct error *error)
{
    struct buffer buffer;
    FILE *stream = buffer_open(&buffer);
    fprintf(stream, "{\n  \"format\": %d,\n", FOLDER_FORMAT);
    print_text_member(stream, "title", plan->title);
    print_text_member(stream, "plan", plan->text);
    fputs("  \"runs\": [", stream);
    for (size_t i = 0; i < jobs->count; i++)
        fprintf(stream, "%s\n    {\"name\": \"%s\", \"labels\": %s}", i ? "," : "",
                jobs->items[i].name, jobs->items[i].labels);
    fputs("\n  ]\n}\n", stream);
    char *text = buffer_close(&buffer);

    char *path = folder_path(folder, INDEX_FILE);
    char *old = file_read(path, NULL);
    bool ok =
        (old && strcmp(old, text) == 0) ||
        (retire_damaged_index(folder, error) && file_replace(path, NULL, text, buffer.size, error));
    free(old);
    free(path);
    free(text);
    return ok;
}

void folder_clear_work(const struct folder *folder)
{
    char *work = folder_path(folder, WORK_FOLDER);
    directory_remove(work);
    free(work);
}

bool folder_begin_sweep(const struct folder *folder, struct error *error)
{
    folder_clear_work(folder);
    return make_subfolder(folder, WORK_FOLDER, error);
}

bool folder_set_plan(struct folder *folder, const struct plan *plan, const struct jobs *jobs,
                     struct error *error)
{
    return write_index(folder, plan, jobs, error) && retire_others(folder, jobs, error);
}

bool folder_outcome(const struct folder *folder, const struct job *job, char **failure)
{
    json_t *result = read_result(folder, RUNS_FOLDER, job);
    *failure = result ? statistics_failure(result) : NULL;
    json_decref(result);
    return result != NULL;
}

bool folder_count_outcome(const struct folder *folder, const struct job *job,
                          struct progress_meter *progress)
{
    char *failure = NULL;
    if (!folder_outcome(folder, job, &failure))
        return false;
    progress_meter_count(progress, failure != NULL);
    free(failure);
    return true;
}
