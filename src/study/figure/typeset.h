/* Makes text fit a width without making it smaller. Lengths are in points. */
#pragma once

#include "base/text.h"

#define MAX_LINES 3

struct font {
    double size;
    double stretch; /* how much wider than Helvetica it is; 1 for Helvetica */
};

struct paragraph {
    struct short_text lines[MAX_LINES];
    size_t count; /* 0 for an empty text */
    bool is_cut;
};

/* An estimate, which errs on the wide side. */
double typeset_width(const char *text, struct font font);

/* The text, or else its start and its end with an ellipsis between, since labels often differ in
 * just one of those. */
struct short_text typeset_line(const char *text, struct font font, double width);

/* Breaks the text at spaces and hyphens. A line that is still too wide is cut. */
struct paragraph typeset_paragraph(const char *text, struct font font, double width);

/* Three digits and a suffix, as in 0.25, 130, 1.5k and 20M. */
struct short_text typeset_number(double value);
