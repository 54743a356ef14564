/* A workload at a size that takes seconds, and the ways to run it. */
#pragma once

#include "timing.h"

struct subject {
    const char *htmsim;
    const char *name;
    char *path;
    double scale;
};

struct simulated {
    struct cost cost;
    double instructions, messages; /* in the measured region */
};

/* Chooses the scale, which takes some seconds. */
struct subject subject_create(const char *htmsim, const char *folder, const char *name);

/* The same workload with a tenth of the work. */
struct subject subject_tenth(const struct subject *subject);

struct cost run_natively(const struct subject *subject, unsigned threads);
struct cost run_under_cachegrind(const struct subject *subject);

/* On one core, with all of the work outside the measured region. */
struct cost fast_forward(const struct subject *subject);

/* With a thread for each core. `options` are for `htmsim run`. */
struct simulated simulate(const struct subject *subject, const char *const *options);
