/* The runs of a report, as a table. Its columns are whatever the statistics files hold, so a file
 * of an earlier or later release fits too. Only the table is kept in memory, not the files. */
#pragma once

#include "base/map.h"
#include "base/pool.h"
#include "base/words.h"

/* Texts, each stored once and numbered in the order in which they came. */
struct names {
    struct words list;
    struct map numbers;
};

enum column_kind {
    COLUMN_LABEL,   /* one of enum label */
    COLUMN_AXIS,    /* tells runs apart, as cores and machines do */
    COLUMN_SETTING, /* from `config` */
};

/* The first columns. */
enum label {
    LABEL_PROGRAM,
    LABEL_VARIANT,
    LABEL_DESIGN,
    LABEL_MACHINE,
    LABEL_CORES,
    LABEL_SEED,
    LABEL_COUNT,
};

struct column {
    enum column_kind kind;
    const char *name;
    struct names values; /* number 0 is "", for a run that has none; all are fit to be shown */
};

struct result {
    const char *file; /* fit to be shown */
    const char *path;
    const char *text;    /* of a file that cannot be read twice, such as a pipe; or NULL */
    const char *source;  /* the folder or file that the user named */
    const char *failure; /* or NULL */
    bool from_sweep;
    bool has_histograms, has_samples;
    size_t contexts;   /* that have statistics of their own */
    uint64_t settings; /* a digest of all but the seed */
    uint32_t *texts;   /* for each column, the number of its value */
    size_t text_capacity;
    double *numbers; /* for each of the table's `numbers` */
    size_t number_capacity;
};

struct results {
    const char *title;
    struct result *runs;
    size_t count;
    size_t capacity;
    size_t missing; /* runs that a folder's plan has, and the folder does not */
    struct column *columns;
    size_t column_count;
    size_t column_capacity;
    struct map column_numbers;
    struct names numbers;    /* such as "cycles" and "aborts.conflict" */
    struct map input_states; /* the first content seen, by program and path */
    bool has_mixed_inputs;
    struct pool pool;
};

#define NO_SUCH_NAME SIZE_MAX

size_t names_add(struct names *names, const char *text);
size_t names_find(const struct names *names, const char *text);
void names_free(struct names *names);

void results_init(struct results *results);
void results_destroy(struct results *results);

/* The pointer is good until the next one is added. */
struct result *results_add(struct results *results);
void results_drop(struct result *run);

/* The column's number. It is added if it is new. */
size_t results_column(struct results *results, enum column_kind kind, const char *name);

/* The number of the value, which is added to the column if it is new. */
size_t results_value(struct results *results, size_t column, const char *text);

void result_set_text(struct results *results, struct result *run, size_t column, const char *text);
void result_set_number(struct results *results, struct result *run, const char *name, double value);

size_t result_value(const struct result *run, size_t column);
const char *result_text(const struct results *results, const struct result *run, size_t column);

/* NAN if the run has none, or if `number` is NO_SUCH_NAME. */
double result_number(const struct result *run, size_t number);

/* Whether the runs have more than one value in the column. */
bool results_vary(const struct results *results, size_t column);
