/* Runs jobs on this host, in several worker processes at once. None outlives the sweep. */
#pragma once

#include "base/progress_meter.h"
#include "study/sweep/worker.h"

/* With 0 `workers`, there is one for each CPU that this process may use. Returns false if a signal
 * stopped it, or if a result could not be kept. */
bool local_run(struct folder *folder, struct batch pending, const struct launcher *launcher,
               size_t workers, struct progress_meter *progress, struct error *error);
