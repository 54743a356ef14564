/* The bundled workloads. They are in PREFIX/libexec/htmsim/workloads, with an index of their names
 * and descriptions. */
#pragma once

#include "base/common.h"
#include "base/error.h"

struct workload {
    const char *name;
    const char *description;
};

struct workload_index {
    struct workload *workloads;
    size_t count;
    char *directory;
    char *text; /* of the index file; the workloads point into it */
};

/* Destroy `index` even after a failure. */
bool workload_index_load(struct workload_index *index, struct error *error);
void workload_index_destroy(struct workload_index *index);

/* Returns the workload's executable, which the caller frees, or NULL. */
char *workload_path(const char *name, struct error *error);
