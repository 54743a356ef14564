/* A result folder, as a sweep uses it.
 *
 * A run is finished exactly when its statistics file is in runs/. That file gets its name last, in
 * one step, after it and the guest's output are on the disk. No result is ever deleted: one that
 * the plan does not want is moved to earlier/, and comes back if it is wanted again. */
#pragma once

#include "base/progress_meter.h"
#include "study/plan/jobs.h"
#include "study/support/layout.h"
#include "study/sweep/agreement.h"

struct folder {
    char *path; /* absolute */
    int lock;   /* a descriptor, or -1 */
    uint64_t time_limit;
    bool retry_failed;
    json_t *known_inputs;
    struct agreement agreement;
};

/* Touches nothing on the disk. */
void folder_init(struct folder *folder, const char *path, uint64_t time_limit, bool retry_failed);
void folder_destroy(struct folder *folder);

/* The path of a file in it, which the caller frees. */
__attribute__((returns_nonnull, format(printf, 2, 3))) char *
folder_path(const struct folder *folder, const char *format, ...);

/* Refuses a folder that holds something else, or results of a later format. It need not exist. */
bool folder_check(const struct folder *folder, struct error *error);

/* Checks it, makes it if need be, and keeps other sweeps out until it is destroyed. */
bool folder_open(struct folder *folder, struct error *error);

/* Whether the folder has a result that still holds for the job. Changes nothing. */
bool folder_has(struct folder *folder, const struct job *job);

/* Clears away what a killed sweep left unfinished, and the inputs that it had agreed on. No worker
 * may be running. */
bool folder_begin_sweep(const struct folder *folder, struct error *error);

/* As folder_has, but leaves a result in runs/ if and only if it holds and agrees with the sweep's
 * others. */
bool folder_claim(struct folder *folder, const struct job *job, bool *has, struct error *error);

/* Frees the job's name in runs/ or earlier/, by giving what is there a number. */
bool folder_make_room(const struct folder *folder, const char *place, const struct job *job,
                      struct error *error);

/* Makes these the folder's runs, whatever state its index is in. */
bool folder_set_plan(struct folder *folder, const struct plan *plan, const struct jobs *jobs,
                     struct error *error);

/* Removes what is half-written. No worker may be running. */
void folder_clear_work(const struct folder *folder);

/* Whether the job's result is in runs/. If it is a failure, `failure` is set to a text that the
 * caller frees. */
bool folder_outcome(const struct folder *folder, const struct job *job, char **failure);

/* Counts the job on the meter if its result is in runs/, and returns whether it is. */
bool folder_count_outcome(const struct folder *folder, const struct job *job,
                          struct progress_meter *progress);
