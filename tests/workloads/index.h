/* Runs checks on every workload in the index, so that a new workload is tested at once. */
#pragma once

#include <stddef.h>

#define WORKLOAD_DIR BUILD_DIR "/libexec/htmsim/workloads"

struct check {
    const char *name;
    void (*run)(const char *workload);
};

/* Makes a test of each check on each workload. Returns the exit status for the test program. */
int check_every_workload(const struct check *checks, size_t count);

#define CHECK(function) ((struct check){#function, function})
