/* A chart as a gnuplot script that holds its own data, and writes NAME.svg or NAME.pdf in the
 * folder where it is run. */
#pragma once

#include "study/report/canvas.h"

void plot_print(FILE *script, const struct chart *chart, enum figure_format format);
