/* The values in a plan, as people write them: lists, ranges, seeds and lengths of time. */
#pragma once

#include "study/plan/plan.h"

/* Adds the items of a list that commas part. An item may be in quotes. An empty list, and an item
 * that comes twice, are refused. */
bool values_parse_list(const char *text, struct words *items, struct error *error);

/* Fills the axis. A setting's values are checked and stored in its own spelling, and may include
 * ranges such as 1..8. */
bool values_parse_axis(const char *text, struct axis *axis, struct error *error);

/* One number is how many seeds there are, from `first` up. A list or a range names the seeds. */
bool values_parse_seeds(const char *text, uint64_t first, struct axis *axis, struct error *error);

/* As in "90", "90s", "10 min", "1.5h" or "2d". */
bool values_parse_seconds(const char *text, uint64_t *seconds, struct error *error);

/* A whole number from 1 to `maximum`. `name` is for the message. */
bool values_parse_count(const char *name, const char *text, uint64_t maximum, uint64_t *count,
                        struct error *error);
