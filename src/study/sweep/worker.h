/* Does a batch of jobs, one after another, and puts each result in the folder. A local sweep and a
 * Slurm task both hand their work to this, so their results are the same.
 *
 * Jobs with one `set_up` are next to each other in a batch. */
#pragma once

#include "study/sweep/folder.h"

struct batch {
    const struct job **jobs;
    size_t count;
};

/* A run that fails is recorded, and the rest go on. Returns false only if a result cannot be kept,
 * as on a full disk. */
bool worker_run(struct folder *folder, struct batch batch, const struct launcher *launcher,
                struct error *error);
