/* Reads result folders and statistics files into one table. */
#pragma once

#include "study/report/results.h"

/* `path` is a sweep's folder, any other folder of statistics files, or one such file. */
bool results_load(struct results *results, const char *path, struct error *error);
