/* How far a sweep has come, on standard error: one line that is redrawn on a terminal, and a line
 * now and then in a log. */
#pragma once

#include "study/sweep/folder.h"

struct sweep_progress {
    size_t total;
    size_t finished;
    size_t failed; /* of those */
    double started;
    double last_shown;
    double last_finished;
    bool quiet;
    bool on_terminal;
};

void sweep_progress_start(struct sweep_progress *progress, size_t total, bool quiet);

/* Counts the job if its result is in the folder, and returns whether it is. */
bool sweep_progress_count(struct sweep_progress *progress, const struct folder *folder,
                          const struct job *job);

/* Call it about once a second, or more often. */
void sweep_progress_show(struct sweep_progress *progress);

/* Clears the line, so that something else can be printed. */
void sweep_progress_hide(const struct sweep_progress *progress);

/* The time since the start, as in "4 min 10 s". */
struct short_text sweep_progress_elapsed(const struct sweep_progress *progress);
