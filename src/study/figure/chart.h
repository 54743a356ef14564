/* What one figure shows, before anything is laid out or drawn. */
#pragma once

#include "study/figure/look.h"

/* Of lines, or of FORM_BARS: no more can be told apart by a key. */
#define MAX_KEYED_SERIES PALETTE_SIZE

enum chart_form {
    FORM_STACKS, /* labelled bars, each divided among the series if there are any */
    FORM_BARS,   /* bars that each belong to one series, so that the key names them */
    FORM_POINTS, /* lines through points, whose labels are the x axis */
    FORM_CURVES, /* lines over an x axis of numbers */
    FORM_STEPS,  /* the same, with each value holding until the next */
};

/* A part of each stack, a kind of bar, or a line. */
struct series {
    const char *label;
    struct look look;
    size_t number; /* of the part among a mark's `details`, or else what its marks call it */
};

/* A bar, or a point of a line. */
struct mark {
    const char *label; /* under it */
    double value;      /* NAN if it is missing */
    double low, high;  /* its interval, unless they are equal or NAN */
    const char *group; /* of a bar */
    bool starts_group;
    size_t series;   /* unless it is a stack */
    double position; /* of a point; the marks of a line are in this order */
    const double
        *details; /* a stack's parts, and whatever else goes in the figure's data; or NULL */
    const struct cell *cell; /* the runs that it stands for */
};

struct chart {
    enum chart_form form;
    const char *name;     /* for its files; no other chart has it */
    const char *subtitle; /* what sets it apart from others of its kind, or "" */
    const char *x_label;  /* bars need none */
    const char *y_label;
    bool is_relative;    /* bars get a line at 1, and a few far above it are cut off */
    bool is_numbered;    /* the bars' labels count up, so some may be left out */
    bool is_logarithmic; /* an x axis of whole numbers; 0 is put one doubling left of 1 */
    struct series *series;
    size_t series_count;
    struct mark *marks;
    size_t mark_count;
    const char **detail_names;
    size_t detail_count;
    const char *pdf_script; /* once it is laid out, if it is for a paper */
    const char *svg;        /* once it is drawn */
};

static inline bool chart_has_bars(const struct chart *chart)
{
    return chart->form <= FORM_BARS;
}

#define FOR_EACH_MARK(mark, chart)                                                                 \
    for (const struct mark *(mark) = (chart)->marks;                                               \
         (mark) < (chart)->marks + (chart)->mark_count; (mark)++)

#define FOR_EACH_SERIES(series, chart)                                                             \
    for (const struct series *(series) = (chart)->series;                                          \
         (series) < (chart)->series + (chart)->series_count; (series)++)
