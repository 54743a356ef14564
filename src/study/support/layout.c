#include "study/support/layout.h"

#include "base/alloc.h"
#include "config/text.h"
#include "study/support/files.h"

#include <stdlib.h>
#include <string.h>

static bool check_index(const json_t *index, struct error *error)
{
    json_int_t format = json_integer_value(json_at(index, "format"));
    if (format > FOLDER_FORMAT)
        return error_set(error, STATUS_ERROR,
                         "this htmsim reads result folders of format %d, not %lld; "
                         "a later release may",
                         FOLDER_FORMAT, format);
    return (format >= 1 && json_is_array(json_at(index, "runs"))) ||
           error_set(error, STATUS_ERROR, "this is not the index of a sweep");
}

json_t *layout_read_index(const char *folder, struct error *error)
{
    char *path = xasprintf("%s/" INDEX_FILE, folder);
    json_t *index = file_read_json(path, error);
    if (index && !check_index(index, error)) {
        error_add_place(error, path, 0);
        json_decref(index);
        index = NULL;
    }
    free(path);
    return index;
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
