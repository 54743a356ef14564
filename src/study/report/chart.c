#include "study/report/chart.h"

#include "study/support/escape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A chart is cut in two between cases, rather than have more bars. */
#define MAX_BARS 72
/* A part that is never this much of the tallest bar cannot be seen, and is left out of the key. */
#define VISIBLE_SHARE 0.002

static const char *const stems[CHART_KIND_COUNT] = {
    "time", "wasted-cycles", "aborts", "early-commits", "speedup", "sensitivity"};

static bool is_taken(const struct charts *charts, const char *name)
{
    for (size_t i = 0; i < charts->count; i++) {
        if (strcasecmp(charts->items[i].name, name) == 0)
            return true;
    }
    return false;
}

/* NULL if there are enough of the kind. */
static struct chart *add_chart(struct charts *charts, enum chart_kind kind, const char *topic,
                               const char *subtitle, size_t marks, size_t series)
{
    if (charts->wanted[kind]++ >= MAX_CHARTS)
        return NULL;
    struct short_text stem = {0};
    const struct short_text words[] = {escape_file_name(topic), escape_file_name(subtitle)};
    short_text_append(&stem, "", stems[kind]);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        short_text_append(&stem, *words[i].text ? "-" : "", words[i].text);
    const char *name = pool_text(charts->pool, "%s", stem.text);
    for (unsigned copy = 2; is_taken(charts, name); copy++)
        name = pool_text(charts->pool, "%s-%u", stem.text, copy);
    charts->items[charts->count] = (struct chart){
        .kind = kind,
        .name = name,
        .subtitle = subtitle,
        .series = pool_array(charts->pool, series, sizeof(struct series)),
        .marks = pool_array(charts->pool, marks, sizeof(struct mark)),
    };
    return &charts->items[charts->count++];
}

static void choose_parts(struct chart *chart, const struct breakdown *breakdown, double tallest)
{
    for (size_t part = 0; part < breakdown->count; part++) {
        bool visible = false;
        for (size_t i = 0; i < chart->mark_count; i++)
            visible |= chart->marks[i].parts[part] > VISIBLE_SHARE * tallest;
        if (visible)
            chart->series[chart->series_count++] =
                (struct series){breakdown->parts[part].label, breakdown->parts[part].colour, part};
    }
}

static const char *bars_label(const struct summary *summary, enum breakdown_kind kind)
{
    struct pool *pool = &summary->results->pool;
    if (kind == BREAKDOWN_TIME)
        return pool_text(pool, "Time relative to %s", summary->baseline);
    if (kind == BREAKDOWN_WASTE)
        return pool_text(pool, "Wasted cycles, %% of %s's time", summary->baseline);
    return kind == BREAKDOWN_ABORTS ? "Aborts per finished section"
                                    : "Early commits per finished section";
}

static const char *group_label(const struct summary *summary, const struct cell *cell)
{
    if (summary->has_many_programs || summary->dimension_count == 0)
        return cell_text(summary, cell, LABEL_PROGRAM);
    return cell_describe(summary, cell, NO_SUCH_NAME);
}

static void add_bars(struct charts *charts, const struct summary *summary, enum breakdown_kind kind,
                     const struct cell *first, const struct cell *end)
{
    double tallest = 0;
    for (const struct cell *cell = first; cell < end; cell++)
        tallest = fmax(tallest, cell->stacks[kind].total.value);
    const char *scene =
        summary->has_many_programs ? cell_describe(summary, first, LABEL_PROGRAM) : "";
    struct chart *chart = tallest > 0 ? add_chart(charts, (enum chart_kind)kind, "", scene,
                                                  end - first, summary->breakdowns[kind].count)
                                      : NULL;
    if (!chart)
        return;
    chart->y_label = bars_label(summary, kind);
    const struct cell *unlabelled = NULL;
    for (const struct cell *cell = first; cell < end; cell++) {
        unlabelled = cell->starts_case || cell == first ? cell : unlabelled;
        if (isnan(cell->stacks[kind].total.value))
            continue;
        chart->marks[chart->mark_count++] = (struct mark){
            .label = cell_text(summary, cell, LABEL_VARIANT),
            .value = cell->stacks[kind].total,
            .group = unlabelled ? group_label(summary, unlabelled) : NULL,
            .parts = cell->stacks[kind].parts,
        };
        unlabelled = NULL;
    }
    choose_parts(chart, &summary->breakdowns[kind], tallest);
}

/* With several programs a chart is a scene. With one, all its cases go side by side. */
static const struct cell *end_of_chart(const struct summary *summary, const struct cell *first)
{
    const struct cell *last_start = NULL;
    const struct cell *cell = first + 1;
    for (; cell < summary->cells + summary->count; cell++) {
        if (cell->starts_scene && summary->has_many_programs)
            break;
        last_start = cell->starts_case ? cell : last_start;
        if (cell - first == MAX_BARS)
            return last_start ? last_start : cell;
    }
    return cell;
}

struct along {
    const struct summary *summary;
    size_t column;
};

static int by_line(const void *left, const void *right, void *context)
{
    const struct along *along = context;
    const struct cell *a = *(const struct cell *const *)left;
    const struct cell *b = *(const struct cell *const *)right;
    return summary_order(along->summary, a->run, b->run, along->column) ?: (a > b) - (a < b);
}

static void add_series(struct chart *chart, const char *label, size_t variant)
{
    size_t place = 0;
    while (place < chart->series_count && chart->series[place].number < variant)
        place++;
    if (place < chart->series_count && chart->series[place].number == variant)
        return;
    memmove(&chart->series[place + 1], &chart->series[place],
            (chart->series_count++ - place) * sizeof(struct series));
    chart->series[place] = (struct series){label, palette_colour(variant - 1), variant};
}

static void label_lines(struct chart *chart, const struct along *along, const struct cell *origin)
{
    const struct summary *summary = along->summary;
    struct pool *pool = &summary->results->pool;
    const char *start = cell_text(summary, origin, along->column);
    bool is_speedup = chart->kind == CHART_SPEEDUP;
    chart->x_label = is_speedup ? "Cores" : summary->results->columns[along->column].name;
    chart->y_label = is_speedup
                         ? pool_text(pool, "Speedup over %s on %s core%s", summary->baseline, start,
                                     strcmp(start, "1") == 0 ? "" : "s")
                         : pool_text(pool, "Time relative to %s at %s", summary->baseline, start);
}

/* The cells differ only in their variant and along the column, and are in order along it. */
static void add_lines(struct charts *charts, const struct along *along, const struct cell **cells,
                      size_t count)
{
    const struct summary *summary = along->summary;
    const struct cell *origin = NULL;
    for (size_t i = count; i-- > 0;)
        origin = cells[i]->is_baseline ? cells[i] : origin;
    if (!origin || result_value(cells[0]->run, along->column) ==
                       result_value(cells[count - 1]->run, along->column))
        return;
    bool is_speedup = along->column == LABEL_CORES;
    struct chart *chart = add_chart(charts, is_speedup ? CHART_SPEEDUP : CHART_SENSITIVITY,
                                    is_speedup ? "" : summary->results->columns[along->column].name,
                                    cell_describe(summary, origin, along->column), count, count);
    if (!chart)
        return;
    label_lines(chart, along, origin);
    for (size_t i = 0, step = 0; i < count; i++) {
        const char *label = cell_text(summary, cells[i], along->column);
        step += i > 0 && label != chart->marks[i - 1].label;
        chart->marks[chart->mark_count++] = (struct mark){
            .label = label,
            .value = is_speedup ? estimate_ratio(&origin->cycles, &cells[i]->cycles)
                                : estimate_ratio(&cells[i]->cycles, &origin->cycles),
            .variant = result_value(cells[i]->run, LABEL_VARIANT),
            .position = is_speedup ? log2(fmax(strtod(label, NULL), 1)) : (double)step,
        };
        add_series(chart, cell_text(summary, cells[i], LABEL_VARIANT), chart->marks[i].variant);
    }
}

static void add_lines_along(struct charts *charts, struct along along)
{
    const struct summary *summary = along.summary;
    const struct cell **cells = pool_array(charts->pool, summary->count, sizeof(void *));
    size_t count = 0;
    for (size_t i = 0; i < summary->count; i++) {
        if (!summary->cells[i].is_mean && result_value(summary->cells[i].run, along.column))
            cells[count++] = &summary->cells[i];
    }
    qsort_r(cells, count, sizeof(void *), by_line, &along);
    for (size_t start = 0, end = 1; start < count; end++) {
        if (end == count ||
            summary_order(summary, cells[start]->run, cells[end]->run, along.column)) {
            add_lines(charts, &along, cells + start, end - start);
            start = end;
        }
    }
}

struct charts *charts_choose(const struct summary *summary)
{
    struct charts *charts = pool_array(&summary->results->pool, 1, sizeof(struct charts));
    charts->pool = &summary->results->pool;
    for (const struct cell *first = summary->cells; first < summary->cells + summary->count;) {
        const struct cell *end = end_of_chart(summary, first);
        for (enum breakdown_kind kind = 0; kind < BREAKDOWN_COUNT; kind++)
            add_bars(charts, summary, kind, first, end);
        first = end;
    }
    for (size_t i = 0; i < summary->dimension_count; i++) {
        if (summary->dimensions[i] >= LABEL_CORES)
            add_lines_along(charts, (struct along){summary, summary->dimensions[i]});
    }
    return charts;
}
