/* How far a series of runs has come, on standard error: one line that is redrawn on a terminal, and
 * a line now and then in a log. */
#pragma once

#include "base/text.h"

struct progress_meter {
    size_t total;
    size_t finished;
    size_t failed; /* of those */
    double started;
    double last_shown;
    double last_finished;
    bool quiet;
    bool on_terminal;
};

void progress_meter_start(struct progress_meter *progress, size_t total, bool quiet);

/* Call it when a run has finished. */
void progress_meter_count(struct progress_meter *progress, bool failed);

/* Call it about once a second, or more often. */
void progress_meter_show(struct progress_meter *progress);

/* Clears the line, so that something else can be printed. */
void progress_meter_hide(const struct progress_meter *progress);

/* The time since the start, as in "4 min 10 s". */
struct short_text progress_meter_elapsed(const struct progress_meter *progress);
