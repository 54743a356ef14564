/* `htmsim run` as a sweep calls it, so that each of its runs is exactly that command. */
#pragma once

#include "base/error.h"
#include "base/file_watcher.h"

/* As command_run. `watcher` may be NULL. */
bool run_watched(char **arguments, struct file_watcher *watcher, int *status, struct error *error);
