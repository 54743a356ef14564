/* The layout of a result folder, which sweeps write and reports read. docs/studies.md has the
 * format, which later releases must still read. */
#pragma once

#include "base/error.h"
#include "base/json.h"

#define FOLDER_FORMAT 1

#define INDEX_FILE     "study.json" /* the runs of the plan that was swept last */
#define RUNS_FOLDER    "runs"       /* their results, and no others */
#define EARLIER_FOLDER "earlier"    /* results that are stale, or not in the plan */
#define WORK_FOLDER    ".work"      /* what is still being written */
#define SLURM_FOLDER   "slurm"

#define RESULT_SUFFIX ".json"
#define OUTPUT_SUFFIX ".out"
#define ERRORS_SUFFIX ".err"

/* The folder's index, or NULL if it is not one that this release can read. */
json_t *layout_read_index(const char *folder, struct error *error);

/* Why a statistics file does not measure a program that ran properly, or NULL if it does. The
 * caller frees the text. */
char *statistics_failure(const json_t *statistics);
