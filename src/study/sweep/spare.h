/* A copy of a simulator, stopped at the end of its program's set-up, from which later runs with the
 * same set-up start.
 *
 * The spare and each copy that it makes are children of the worker, and die with it. A copy gets
 * files of its own for those of `run_files`, which start with what the set-up wrote. It finds each
 * other open file where the set-up left it, since only one copy runs at a time. */
#pragma once

#include "study/plan/jobs.h"

#include <sys/types.h>

enum run_file {
    RUN_OUTPUT,
    RUN_ERRORS,
    RUN_STATISTICS,
    RUN_INPUTS,
    RUN_FILE_COUNT
};

struct run_files {
    int descriptors[RUN_FILE_COUNT]; /* open for reading and writing */
};

struct spare {
    bool wanted;   /* the sockets are open */
    int socket;    /* the worker's end */
    int other_end; /* until the simulator that may leave a spare has ended */
    pid_t process; /* 0 if there is none */
    uint64_t set_up;
};

/* ---- In the worker ---- */

/* Comes before starting a simulator that is to leave a spare. Failing only costs time. */
void spare_expect(struct spare *spare, const struct job *job);

/* Comes after that simulator has ended. */
void spare_collect(struct spare *spare);

/* Returns a process that goes on with the job, or 0 if this spare cannot give one. */
pid_t spare_start(struct spare *spare, const struct job *job, const struct run_files *files);

void spare_dismiss(struct spare *spare);

/* ---- In the simulator ---- */

/* Leaves a spare, and returns NULL. It returns again in each copy, with that copy's job. */
const struct job *spare_leave(const struct spare *spare, const struct run_files *files);
