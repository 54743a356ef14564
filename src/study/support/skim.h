/* Reads JSON without the lists that the caller has no use for. Stepping over a list takes a small
 * part of the time of parsing it, and no memory. */
#pragma once

#include "base/error.h"

#include <jansson.h>

/* Parses a text of `size` bytes, which has a NUL after it. A list that is not empty becomes `[N]`,
 * unchecked, where N counts the objects in it, unless it is the value of a key in `kept`, which
 * ends with NULL. Fails as file_read_json does. */
json_t *skim_json(const char *text, size_t size, const char *const *kept, const char *path,
                  struct error *error);
