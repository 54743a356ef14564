/* What --machine selects: a preset by name, an INI file, or the settings in a statistics file.
 * Each is a list of changes to the defaults. A new preset is one row in machines.c. */
#pragma once

#include "config/config.h"

struct machine_preset {
    const char *name;
    const char *description;
    const char *settings; /* as the text of a machine file */
};

/* The first is the default. */
extern const struct machine_preset machine_presets[];
extern const size_t machine_preset_count;

/* Replaces all of `config`, which is not yet validated: later options may still change it. A
 * preset's name wins over a file of the same name. */
bool machine_load(const char *name_or_path, struct config *config, struct error *error);
