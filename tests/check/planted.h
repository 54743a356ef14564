/* The broken copies of the sources include this. PLANTED_FAULT names the one fault that is live. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static inline bool planted(const char *fault)
{
    const char *live = getenv("PLANTED_FAULT");
    return live && strcmp(live, fault) == 0;
}
