/* Writes events in the Trace Event format as they come, within a window of time and a size limit.
 *
 * Times are cycles of the measured region. In the file they are whole nanoseconds, which is what
 * viewers keep, so spans that nest or touch in cycles still do. */
#pragma once

#include "base/common.h"

#define TRACE_MIN_BYTES (UINT64_C(64) << 10) /* enough to name every track */

struct trace_options {
    /* Returns false if the text could not be written, which ends the trace. */
    bool (*write)(void *sink, const char *text);
    /* Takes back all that was written, or returns false if it cannot. */
    bool (*rewind)(void *sink);
    void *sink;
    cycle_t from, to;
    uint64_t limit; /* of the whole file, in bytes */
};

struct trace_file {
    struct trace_options options;
    uint64_t megahertz;
    char *buffer;
    size_t used, capacity;
    uint64_t written; /* bytes before those in the buffer */
    uint64_t arrows;
    bool ended;      /* by the limit or by a failure */
    cycle_t full_at; /* or CYCLE_NEVER */
};

/* Its texts are in JSON: a quoted string, and members that each start with a comma. */
struct trace_event {
    unsigned track;
    const char *name;
    const char *category;
    const char *arguments;
};

void trace_file_open(struct trace_file *file, const struct trace_options *options,
                     uint64_t megahertz, const char *title);
void trace_file_name_track(struct trace_file *file, unsigned track, const char *name);

/* Whether anything between two times would be kept. */
static inline bool trace_file_wants(const struct trace_file *file, cycle_t start, cycle_t end)
{
    return !file->ended && end >= file->options.from && start < file->options.to;
}

void trace_file_span(struct trace_file *file, struct trace_event event, cycle_t start, cycle_t end);

/* An event with no length and, unless `cause` is NULL, another that has an arrow to it. */
void trace_file_mark(struct trace_file *file, struct trace_event event,
                     const struct trace_event *cause, cycle_t time);

void trace_file_finish(struct trace_file *file);
void trace_file_destroy(struct trace_file *file);

/* As a JSON string. The caller frees it. */
char *trace_quote(const char *text);
