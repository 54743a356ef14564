/* `htmsim run` as a sweep calls it, so that each of its runs is exactly that command. */
#pragma once

#include "base/error.h"
#include "base/file_watcher.h"
#include "config/set_up.h"

/* As command_run. `watcher` and `sharer` may be NULL. */
bool run_watched(char **arguments, struct file_watcher *watcher, struct set_up_sharer *sharer,
                 int *status, struct error *error);
