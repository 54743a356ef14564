#include "cli/workloads.h"

#include "base/alloc.h"
#include "cli/installation.h"
#include "config/spelling.h"
#include "config/text_file.h"

#include <stdlib.h>
#include <string.h>

static char *read_index(const char *directory, struct error *error)
{
    char *path = xasprintf("%s/index.tsv", directory);
    char *text = text_file_read(path, error);
    free(path);
    return text;
}

/* Each line is a name, a tab and a description. */
static void parse_index(struct workload_index *index)
{
    size_t capacity = 0;
    for (char *rest = index->text; rest;) {
        char *description = strsep(&rest, "\n");
        const char *name = strsep(&description, "\t");
        if (!*name)
            continue;
        index->workloads =
            array_reserve(index->workloads, &capacity, index->count + 1, sizeof(struct workload));
        index->workloads[index->count++] = (struct workload){name, description ? description : ""};
    }
}

bool workload_index_load(struct workload_index *index, struct error *error)
{
    struct error cause;
    *index =
        (struct workload_index){.directory = installed_path("libexec/htmsim/workloads", &cause)};
    if (index->directory)
        index->text = read_index(index->directory, &cause);
    if (!index->text)
        return error_set(error, STATUS_ERROR, "cannot find the bundled workloads: %s",
                         cause.message);
    parse_index(index);
    return true;
}

void workload_index_destroy(struct workload_index *index)
{
    free(index->workloads);
    free(index->directory);
    free(index->text);
}

static char *find_path(const struct workload_index *index, const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < index->count; i++) {
        if (names_match(name, index->workloads[i].name))
            return xasprintf("%s/%s", index->directory, index->workloads[i].name);
        suggestion_offer(&suggestion, index->workloads[i].name);
    }
    suggestion_fail(&suggestion, "workload", "htmsim list workloads", error);
    return NULL;
}

char *workload_path(const char *name, struct error *error)
{
    struct workload_index index;
    char *path = workload_index_load(&index, error) ? find_path(&index, name, error) : NULL;
    workload_index_destroy(&index);
    return path;
}
