/* The report as one page. It has no script and loads nothing: its charts are images inside it. */
#pragma once

#include "study/report/chart.h"

/* The charts must have been drawn. */
void html_print(FILE *page, const struct summary *summary, const struct charts *charts);
