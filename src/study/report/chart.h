/* The charts of a report: what each shows, before anything is drawn. */
#pragma once

#include "study/report/summary.h"

/* Of each kind. More would take long to draw, and no one would find the right one. */
#define MAX_CHARTS 24

/* The first four are stacked bars, one for each enum breakdown_kind. The others are lines. */
enum chart_kind {
    CHART_TIME = BREAKDOWN_TIME,
    CHART_WASTE = BREAKDOWN_WASTE,
    CHART_ABORTS = BREAKDOWN_ABORTS,
    CHART_EARLY_COMMITS = BREAKDOWN_EARLY_COMMITS,
    CHART_SPEEDUP,
    CHART_SENSITIVITY,
    CHART_KIND_COUNT,
};

/* A part of each bar, or a line. */
struct series {
    const char *label;
    uint32_t colour;
    size_t number; /* of the part, or of the variant */
};

/* A bar, or a point of a line. */
struct mark {
    const char *label; /* under it */
    struct estimate value;
    const char *group;   /* of a bar that starts one, or NULL */
    const double *parts; /* of a bar */
    size_t variant;      /* of a point */
    double position;     /* of a point; marks are in this order */
};

struct chart {
    enum chart_kind kind;
    const char *name;     /* for its files; no other chart has it */
    const char *subtitle; /* what sets it apart from others of its kind, or "" */
    const char *x_label;
    const char *y_label;
    struct series *series;
    size_t series_count;
    struct mark *marks;
    size_t mark_count;
    const char *svg; /* once it is drawn */
};

struct charts {
    struct chart items[CHART_KIND_COUNT * MAX_CHARTS];
    size_t count;
    size_t wanted[CHART_KIND_COUNT]; /* how many there would be with no limit */
    struct pool *pool;
};

/* They last as long as the results. */
struct charts *charts_choose(const struct summary *summary);

static inline bool chart_has_bars(const struct chart *chart)
{
    return chart->kind < CHART_SPEEDUP;
}
