/* The options and the file of --trace. */
#pragma once

#include "cli/options.h"
#include "cli/output_file.h"
#include "observe/trace/trace_file.h"

struct trace_arguments {
    const char *path;
    const char *window;
    const char *limit;
};

struct trace_output {
    struct trace_options options; /* with no sink if there is to be no trace */
    struct output_file file;
    struct error error;
    bool failed;
};

void trace_arguments_declare(struct trace_arguments *arguments, struct option_parser *parser);

/* `output` must be zeroed, and must not move. Close its file even after a failure. */
bool trace_output_open(struct trace_output *output, const struct trace_arguments *arguments,
                       struct error *error);

/* After the run: warns of a trace that reached its limit, and fails if one was not written. */
bool trace_output_finish(const struct trace_output *output, cycle_t full_at, struct error *error);
