#include "study/report/loading.h"

#include "base/alloc.h"
#include "base/files.h"
#include "config/settings.h"
#include "observe/statistics_file.h"
#include "study/support/digest.h"
#include "study/support/escape.h"
#include "study/support/layout.h"
#include "study/support/skim.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOR_EACH_MEMBER(at, object)                                                                \
    for (void *(at) = json_object_iter(object); (at); (at) = json_object_iter_next(object, at))

static struct short_text dotted(const char *section, const char *key)
{
    struct short_text name = {0};
    short_text_append(&name, ".", section);
    short_text_append(&name, ".", key);
    return name;
}

static struct short_text setting_text(const json_t *value)
{
    struct short_text text = {0};
    if (json_is_string(value))
        short_text_append(&text, "", json_string_value(value));
    else if (json_is_integer(value))
        snprintf(text.text, sizeof text.text, "%lld", json_integer_value(value));
    else if (json_dumpb(value, text.text, sizeof text.text - 1, JSON_ENCODE_ANY) >=
             sizeof text.text)
        text.text[0] = '\0';
    return text;
}

static size_t column_of_setting(struct results *results, const char *name)
{
    if (strcmp(name, DESIGN_SETTING) == 0)
        return LABEL_DESIGN;
    if (strcmp(name, CORES_SETTING) == 0)
        return LABEL_CORES;
    if (strcmp(name, SEED_SETTING) == 0)
        return LABEL_SEED;
    return results_column(results, COLUMN_SETTING, name);
}

static void read_settings(struct results *results, struct result *run, json_t *config)
{
    FOR_EACH_MEMBER (section, config) {
        json_t *values = json_object_iter_value(section);
        FOR_EACH_MEMBER (at, values) {
            struct short_text name =
                dotted(json_object_iter_key(section), json_object_iter_key(at));
            size_t column = column_of_setting(results, name.text);
            result_set_text(results, run, column, setting_text(json_object_iter_value(at)).text);
            /* A sum does not depend on the order of the keys. */
            if (column != LABEL_SEED)
                run->settings += digest_number(column, result_value(run, column));
        }
    }
}

/* The mean and percentiles of an empty histogram are null, and so missing. */
static void read_histograms(struct results *results, struct result *run, json_t *histograms)
{
    FOR_EACH_MEMBER (entry, histograms) {
        json_t *histogram = json_object_iter_value(entry);
        struct short_text name = dotted("histograms", json_object_iter_key(entry));
        run->has_histograms = true;
        FOR_EACH_MEMBER (at, histogram) {
            json_t *value = json_object_iter_value(at);
            if (json_is_number(value) || json_is_null(value))
                result_set_number(results, run, dotted(name.text, json_object_iter_key(at)).text,
                                  json_is_null(value) ? NAN : json_number_value(value));
        }
    }
}

static void read_numbers(struct results *results, struct result *run, json_t *statistics)
{
    FOR_EACH_MEMBER (section, statistics) {
        const char *key = json_object_iter_key(section);
        json_t *value = json_object_iter_value(section);
        if (strcmp(key, "schema") == 0 || strcmp(key, "study") == 0)
            continue;
        if (json_is_number(value))
            result_set_number(results, run, key, json_number_value(value));
        FOR_EACH_MEMBER (at, value) {
            if (json_is_number(json_object_iter_value(at)))
                result_set_number(results, run, dotted(key, json_object_iter_key(at)).text,
                                  json_number_value(json_object_iter_value(at)));
        }
    }
    read_histograms(results, run, json_at(statistics, "histograms"));
    run->contexts = (size_t)json_integer_value(json_at(statistics, "contexts.0")); /* as skimmed */
    run->has_samples = json_array_size(json_at(statistics, "samples")) > 0;
}

static void read_labels(struct results *results, struct result *run, json_t *labels)
{
    result_set_text(results, run, LABEL_PROGRAM, json_text_at(labels, "program", ""));
    result_set_text(results, run, LABEL_VARIANT, json_text_at(labels, "variant", ""));
    result_set_text(results, run, LABEL_MACHINE, json_text_at(labels, "machine", ""));
    json_t *axes = json_at(labels, "axes");
    FOR_EACH_MEMBER (at, axes)
        result_set_text(results, run,
                        results_column(results, COLUMN_AXIS, json_object_iter_key(at)),
                        json_string_value(json_object_iter_value(at)) ?: "");
}

/* A run that no sweep made is known by its command and its design. */
static void invent_labels(struct results *results, struct result *run, const json_t *statistics)
{
    const json_t *argv = json_at(statistics, "program.argv");
    char *command = xstrdup(basename(json_string_value(json_array_get(argv, 0)) ?: ""));
    for (size_t i = 1; i < json_array_size(argv); i++) {
        char *longer =
            xasprintf("%s %s", command, json_string_value(json_array_get(argv, i)) ?: "");
        free(command);
        command = longer;
    }
    result_set_text(results, run, LABEL_PROGRAM, command);
    result_set_text(results, run, LABEL_VARIANT, result_text(results, run, LABEL_DESIGN));
    free(command);
}

/* A sweep keeps its runs to one content of each file. But a report may join several sweeps, and a
 * program may change its own input. */
static void compare_inputs(struct results *results, const struct result *run, json_t *inputs)
{
    FOR_EACH_MEMBER (at, inputs) {
        const char *state = json_string_value(json_object_iter_value(at)) ?: "";
        if (results->has_mixed_inputs || strncmp(state, CONTENT_MARK, strlen(CONTENT_MARK)) != 0)
            continue;
        const char *key = json_object_iter_key(at);
        uint64_t *first =
            map_insert(&results->input_states, digest_text(result_value(run, LABEL_PROGRAM), key));
        *first = *first ?: digest_text(0, state);
        results->has_mixed_inputs = *first != digest_text(0, state);
        if (results->has_mixed_inputs)
            warning("the runs of %s did not all read the same '%s'",
                    result_text(results, run, LABEL_PROGRAM),
                    (char *)pool_keep(&results->pool, escape_percent_as_label(key)));
    }
}

static bool check_statistics(const json_t *statistics, struct error *error)
{
    json_int_t schema = json_integer_value(json_at(statistics, "schema"));
    if (schema > STATISTICS_SCHEMA)
        return error_set(error, STATUS_ERROR,
                         "this htmsim reads statistics of schema %d, not %lld; a later release may",
                         STATISTICS_SCHEMA, schema);
    return (schema >= 1 && json_is_object(json_at(statistics, "config"))) ||
           error_set(error, STATUS_ERROR, "this is not a statistics file");
}

/* Sets `whole`, unless that is NULL, to the text of a file that cannot be read again. */
static json_t *read_file(const char *path, const char *const *lists, char **whole,
                         struct error *error)
{
    size_t size = 0;
    struct stat info;
    char *text = file_read(path, &size);
    if (!text) {
        file_error("read", path, error);
        return NULL;
    }
    json_t *statistics = skim_json(text, size, lists, path, error);
    if (whole && (stat(path, &info) != 0 || !S_ISREG(info.st_mode)))
        *whole = text;
    else
        free(text);
    return statistics;
}

static void warn_left_out(const struct error *error)
{
    char *message = escape_label(error->message);
    warning("left out: %s", message);
    free(message);
}

json_t *result_reload(const struct result *run, const char *const *lists)
{
    struct error error;
    json_t *statistics = run->text
                             ? skim_json(run->text, strlen(run->text), lists, run->path, &error)
                             : read_file(run->path, lists, NULL, &error);
    if (!statistics)
        warn_left_out(&error);
    return statistics;
}

void results_load_blank(struct results *results)
{
    json_t *statistics = statistics_file_blank();
    struct result *run = results_add(results);
    *run = (struct result){0};
    read_numbers(results, run, statistics);
    json_decref(statistics);
}

/* `labels` are from a folder's index, or NULL. */
static bool load_file(struct results *results, const char *path, const char *source, json_t *labels,
                      struct error *error)
{
    static const char *const lists[] = {"argv", NULL};
    char *text = NULL;
    json_t *statistics = read_file(path, lists, &text, error);
    if (text)
        pool_keep(&results->pool, text);
    if (!statistics || !(check_statistics(statistics, error) || error_add_place(error, path, 0))) {
        json_decref(statistics);
        return false;
    }
    labels = labels ? labels : json_at(statistics, "study.labels");
    char *failure = statistics_failure(statistics);
    struct result *run = results_add(results);
    *run = (struct result){
        .file = pool_keep(&results->pool, escape_label(path)),
        .path = pool_text(&results->pool, "%s", path),
        .text = text,
        .source = source,
        .failure = failure ? pool_keep(&results->pool, escape_label(failure)) : NULL,
        .from_sweep = labels != NULL,
    };
    read_settings(results, run, json_at(statistics, "config"));
    read_numbers(results, run, statistics);
    if (labels)
        read_labels(results, run, labels);
    else
        invent_labels(results, run, statistics);
    if (!failure)
        compare_inputs(results, run, json_at(statistics, "study.inputs"));
    free(failure);
    json_decref(statistics);
    return true;
}

/* One bad file does not keep the others of a folder from being reported. */
static bool load_or_warn(struct results *results, const char *path, const char *source,
                         json_t *labels)
{
    struct error error;
    if (load_file(results, path, source, labels, &error))
        return true;
    warn_left_out(&error);
    return false;
}

/* With no `source`, each file is its own. */
static bool load_each_file(struct results *results, const char *folder, const char *source,
                           struct error *error)
{
    struct words paths = {0};
    bool listed = layout_list_results(folder, &paths) || file_error("list", folder, error);
    for (size_t i = 0; i < paths.count; i++)
        load_or_warn(results, paths.items[i],
                     source ?: pool_text(&results->pool, "%s", paths.items[i]), NULL);
    words_destroy(&paths);
    return listed;
}

static void load_indexed(struct results *results, const char *folder, const json_t *index)
{
    const json_t *runs = json_at(index, "runs");
    const char *title = json_text_at(index, "title", NULL);
    if (title && !results->title)
        results->title = pool_keep(&results->pool, escape_label(title));
    for (size_t i = 0; i < json_array_size(runs); i++) {
        json_t *labels = json_at(json_array_get(runs, i), "labels");
        const char *name = basename(json_text_at(json_array_get(runs, i), "name", ""));
        char *path = xasprintf("%s/" RUNS_FOLDER "/%s" RESULT_SUFFIX, folder, name);
        /* They keep the plan's order, even while the first of their runs is missing. */
        results_value(results, LABEL_VARIANT, json_text_at(labels, "variant", ""));
        if (access(path, F_OK) != 0 || !load_or_warn(results, path, folder, labels))
            results->missing++;
        free(path);
    }
}

static bool load_sweep(struct results *results, const char *folder, struct error *error)
{
    json_t *index = NULL;
    if (layout_read_index(folder, &index, error) == INDEX_LOST) {
        warning("%s; until a sweep rebuilds it, the plan's order, baseline and missing runs are "
                "unknown",
                (char *)pool_keep(&results->pool, escape_label(error->message)));
        return load_each_file(results, pool_text(&results->pool, "%s/" RUNS_FOLDER, folder), folder,
                              error);
    }
    if (!index)
        return false;
    load_indexed(results, folder, index);
    json_decref(index);
    return true;
}

static bool load_folder(struct results *results, const char *folder, struct error *error)
{
    if (access(pool_text(&results->pool, "%s/" INDEX_FILE, folder), F_OK) == 0 ||
        layout_was_swept(folder))
        return load_sweep(results, folder, error);
    return load_each_file(results, folder, NULL, error);
}

bool results_load(struct results *results, const char *path, struct error *error)
{
    struct stat info;
    if (stat(path, &info) == 0 && S_ISDIR(info.st_mode))
        return load_folder(results, path, error);
    return load_file(results, path, path, NULL, error);
}
