/* The names of abort causes, time categories and counters. Scripts are written against the keys,
 * so none is ever renamed. */
#pragma once

#include "observe/statistics.h"

struct statistic_name {
    const char *key;   /* in the statistics file */
    const char *label; /* for people */
};

extern const struct statistic_name abort_cause_names[EARLY_COMMIT_CAUSE_COUNT];
extern const struct statistic_name time_category_names[TIME_CATEGORY_COUNT];
extern const struct statistic_name counter_names[COUNTER_COUNT];
