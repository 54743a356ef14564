#include "study/support/layout.h"

#include "base/alloc.h"
#include "base/files.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool layout_list_results(const char *folder, struct words *paths)
{
    struct words names = {0};
    bool listed = directory_list(folder, &names);
    for (size_t i = 0; i < names.count; i++) {
        const char *suffix = strrchr(names.items[i], '.');
        if (suffix && strcmp(suffix, RESULT_SUFFIX) == 0 && names.items[i][0] != '.')
            words_format(paths, "%s/%s", folder, names.items[i]);
    }
    words_destroy(&names);
    return listed;
}

/* The folder's format according to its first whole result, or 0 if it has none. */
static json_int_t format_of_results(const char *folder)
{
    struct words paths = {0};
    char *runs = xasprintf("%s/" RUNS_FOLDER, folder);
    layout_list_results(runs, &paths);
    json_int_t format = 0;
    for (size_t i = 0; i < paths.count && format == 0; i++) {
        struct error ignored;
        json_t *result = file_read_json(paths.items[i], &ignored);
        format = json_integer_value(json_at(result, "study.format"));
        json_decref(result);
    }
    free(runs);
    words_destroy(&paths);
    return format;
}

bool layout_was_swept(const char *folder)
{
    char *lock = xasprintf("%s/" LOCK_FILE, folder);
    char *runs = xasprintf("%s/" RUNS_FOLDER, folder);
    bool has_both = access(lock, F_OK) == 0 && access(runs, F_OK) == 0;
    free(lock);
    free(runs);
    return has_both || format_of_results(folder) > 0;
}

static bool check_format(json_int_t format, const char *folder, struct error *error)
{
    if (format <= FOLDER_FORMAT)
        return true;
    error_set(error, STATUS_ERROR,
              "this htmsim reads result folders of format %d, not %lld; a later release may",
              FOLDER_FORMAT, format);
    return error_add_place(error, folder, 0);
}

enum index_state layout_read_index(const char *folder, json_t **index, struct error *error)
{
    char *path = xasprintf("%s/" INDEX_FILE, folder);
    *index = file_read_json(path, error);
    json_int_t format = json_integer_value(json_at(*index, "format"));
    bool is_whole = format >= 1 && json_is_array(json_at(*index, "runs"));
    if (*index && !is_whole) {
        error_set(error, STATUS_ERROR, "this is not the index of a sweep");
        error_add_place(error, path, 0);
    }
    free(path);
    bool is_known = check_format(format ?: format_of_results(folder), folder, error);
    if (is_known && is_whole)
        return INDEX_WHOLE;
    json_decref(*index);
    *index = NULL;
    return is_known && layout_was_swept(folder) ? INDEX_LOST : INDEX_REFUSED;
}

char *statistics_failure(const json_t *statistics)
{
    const char *recorded = json_text_at(statistics, "study.failure", NULL);
    const char *explanation = json_text_at(statistics, "program.explanation", NULL);
    json_int_t status = json_integer_value(json_at(statistics, "program.exit_code"));
    if (recorded)
        return xstrdup(recorded);
    if (status != 0 || json_is_true(json_at(statistics, "partial")))
        return explanation ? xasprintf("%.*s", (int)strcspn(explanation, "\n"), explanation)
                           : xasprintf("exit status %lld", status);
    if (!(json_number_value(json_at(statistics, "cycles")) > 0))
        return xstrdup("nothing was measured: the program never entered its region");
    return NULL;
}
