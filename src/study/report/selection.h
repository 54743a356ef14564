/* Decides which runs a report is about, and makes sure that unlike runs are never averaged. */
#pragma once

#include "study/report/results.h"

/* A setting that differs among runs that no sweep labelled becomes an axis. Copies of a run are
 * dropped. If unlike runs still have the same labels, as with one plan swept before and after a
 * change, each variant is named after its source too. */
void results_tell_apart(struct results *results);

/* Keeps the runs that match NAME=VALUE[,VALUE...]. NAME is a label, an axis or a setting. */
bool results_keep_only(struct results *results, const char *condition, struct error *error);

/* Orders two values of a column: by size if both are numbers, and otherwise as they came. */
int results_order(const struct results *results, size_t column, size_t a, size_t b);
