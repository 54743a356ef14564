/* A program's set-up: what it does in fast-forward until the design or the seed first matters.
 *
 * Runs that differ only in settings that cannot shape a set-up go through the same one. So a sweep
 * simulates it once, and copies the process for each run. */
#pragma once

#include "config/settings.h"

bool setting_shapes_set_up(const struct setting *setting);

struct set_up_sharer {
    /* Called at the end of a set-up, if a copy of the process could go on as well as the original.
     * It may fork. It returns the settings to go on with, or NULL if they stay as they are. */
    const struct config *(*ended)(struct set_up_sharer *sharer);
};
