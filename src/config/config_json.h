/* Every setting as JSON, { "SECTION": { "KEY": value } }, which is how a statistics file records
 * them. What is written reads back as the same config. */
#pragma once

#include "config/config.h"

#include <jansson.h>

json_t *config_to_json(const struct config *config);

/* Applies the settings that `sections` names, and leaves the others alone. */
bool config_from_json(struct config *config, json_t *sections, struct error *error);
