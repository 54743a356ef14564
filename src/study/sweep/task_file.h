/* Carries jobs from a sweep to the tasks of its job array. The file is a list of texts that each
 * end with a NUL, so any bytes pass unchanged. It is no lasting format: only the very program that
 * wrote it will read it. */
#pragma once

#include "study/sweep/worker.h"

/* The jobs are dealt into `tasks` batches of about one size. */
bool task_file_write(const char *path, const struct folder *folder, uint64_t simulator,
                     struct batch pending, size_t tasks, struct error *error);

/* Does the batch of one task, counted from 0. */
bool task_file_run(const char *path, uint64_t task, const struct launcher *launcher,
                   struct error *error);
