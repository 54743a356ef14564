#include "study/report/plot.h"

#include "config/text.h"

#include <math.h>

/* A chart fits one column of a paper if it can, and otherwise tries for two. */
#define COLUMN_WIDTH 196.0
#define PAGE_WIDTH   450.0
#define PLOT_HEIGHT  140.0
#define SMALL_FONT   8.0
#define TINY_FONT    7.0
#define LINE_HEIGHT  13.0
#define MIN_PITCH    11.0
#define MAX_PITCH    44.0
#define BAR_SHARE    0.78
#define GROUP_GAP    0.6 /* in bars */
#define SLANT        0.7071
#define LINE_INSET   12.0

struct bars {
    double pitch;
    bool slanted;
};

static size_t group_size(const struct chart *chart, size_t first)
{
    size_t end = first + 1;
    while (end < chart->mark_count && !chart->marks[end].group)
        end++;
    return end - first;
}

static double group_width(const struct chart *chart, size_t first, double pitch)
{
    return fmax(((double)group_size(chart, first) + GROUP_GAP) * pitch,
                canvas_text_width(chart->marks[first].group, FONT_SIZE) + 6);
}

static double bar_centre(const struct chart *chart, size_t index, double pitch)
{
    double start = 0;
    size_t first = 0;
    for (; first + group_size(chart, first) <= index; first += group_size(chart, first))
        start += group_width(chart, first, pitch);
    double from_middle = (double)(index - first) - (double)(group_size(chart, first) - 1) / 2;
    return start + group_width(chart, first, pitch) / 2 + from_middle * pitch;
}

static struct bars lay_out_bars(struct canvas *canvas)
{
    const struct chart *chart = canvas->chart;
    double slots = (double)chart->mark_count;
    double widest = 0;
    for (size_t i = 0; i < chart->mark_count; i++) {
        slots += chart->marks[i].group ? GROUP_GAP : 0;
        widest = fmax(widest, canvas_text_width(chart->marks[i].label, SMALL_FONT));
    }
    double wanted = fmin(fmax(widest + 4, 26), MAX_PITCH);
    double width = slots * wanted <= COLUMN_WIDTH ? COLUMN_WIDTH : fmin(PAGE_WIDTH, slots * wanted);
    struct bars bars = {.pitch = fmax(width / slots, MIN_PITCH)};
    bars.slanted = widest + 2 > bars.pitch;

    for (size_t i = 0; i < chart->mark_count; i++) {
        if (chart->marks[i].group)
            canvas->plot_width += group_width(chart, i, bars.pitch);
        double reach = SLANT * canvas_text_width(chart->marks[i].label, SMALL_FONT) + 4;
        if (bars.slanted)
            canvas->left = fmax(canvas->left, reach - bar_centre(chart, i, bars.pitch));
    }
    canvas->bottom = (bars.slanted ? SLANT * widest + 8 : LINE_HEIGHT) + LINE_HEIGHT + 6;
    return bars;
}

/* A chart of small values needs more decimals to tell its bars apart. */
static struct short_text format_value(const struct canvas *canvas, double value)
{
    int decimals = value < 9.995 ? 2 : value < 99.95 ? 1 : 0;
    if (canvas->ceiling < 0.1)
        decimals = 1 - (int)floor(log10(canvas->ceiling));
    struct short_text text;
    snprintf(text.text, sizeof text.text, "%.*f", value > 0 ? decimals : 0, value);
    return text;
}

static bool is_cut(const struct canvas *canvas, const struct mark *mark)
{
    return mark->value.value > canvas->ceiling;
}

static void label_bar(const struct canvas *canvas, struct bars bars, size_t index)
{
    const struct mark *mark = &canvas->chart->marks[index];
    double x = canvas->left + bar_centre(canvas->chart, index, bars.pitch);
    if (bars.slanted)
        canvas_label(canvas, mark->label, x + 1, canvas->bottom - 5, LABEL_SLANTED, SMALL_FONT);
    else
        canvas_label(canvas, mark->label, x, canvas->bottom - 8, LABEL_CENTRED, SMALL_FONT);
    if (mark->group)
        canvas_label(canvas, mark->group,
                     x + (double)(group_size(canvas->chart, index) - 1) * bars.pitch / 2, 10,
                     LABEL_CENTRED, FONT_SIZE);

    struct short_text value = format_value(canvas, mark->value.value);
    double top = fmin(fmax(mark->value.value, mark->value.high), canvas->ceiling);
    if (canvas_text_width(value.text, TINY_FONT) + 1 < bars.pitch || is_cut(canvas, mark))
        canvas_label(canvas, value.text, x,
                     canvas->bottom + top / canvas->y_top * canvas->plot_height + 5, LABEL_CENTRED,
                     TINY_FONT);
}

/* An interval is drawn as three strokes, with each left out if it is beyond the chart. */
static void print_interval(const struct canvas *canvas, struct estimate value, double x, double cap,
                           uint32_t colour)
{
    if (!(value.high > value.low) || value.value > canvas->ceiling)
        return;
    double low = fmax(value.low, 0);
    fprintf(canvas->script, "%.2f %g 0 %g %u\n", x, low, fmin(value.high, canvas->ceiling) - low,
            colour);
    const double ends[] = {value.low, value.high};
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        if (ends[i] >= 0 && ends[i] <= canvas->ceiling)
            fprintf(canvas->script, "%.2f %g %.2f 0 %u\n", x - cap, ends[i], 2 * cap, colour);
    }
}

/* gnuplot warns of an empty block, so each has a stroke of no length too. */
#define INTERVALS_START "$intervals << END\n# x y dx dy colour\n0 0 0 0 0\n"
#define INTERVALS_PLOT  "$intervals using 1:2:3:4:5 with vectors nohead lw 0.7 lc rgb variable"

static void print_boxes(const struct canvas *canvas, size_t index, double pitch)
{
    const struct chart *chart = canvas->chart;
    double x = bar_centre(chart, index, pitch);
    double half = fmin(pitch, MAX_PITCH) * BAR_SHARE / 2;
    double squeeze = fmin(canvas->ceiling / chart->marks[index].value.value, 1);
    double low = 0;
    for (const struct series *series = chart->series; series < chart->series + chart->series_count;
         series++) {
        double high = low + squeeze * chart->marks[index].parts[series->number];
        if (high > low)
            fprintf(canvas->script, "%.2f %.2f %g %g %u\n", x - half, x + half, low, high,
                    series->colour);
        low = high;
    }
    if (low == 0) /* the file has no breakdown, or there was nothing to break down */
        fprintf(canvas->script, "%.2f %.2f 0 %g %u\n", x - half, x + half,
                squeeze * chart->marks[index].value.value, 0xffffff);
}

static void print_break(const struct canvas *canvas, double x, double half)
{
    fprintf(canvas->script,
            "set arrow from %.2f, %g to %.2f, %g nohead front lw 3 lc rgb 'white'\n", x - half,
            0.88 * canvas->ceiling, x + half, 0.94 * canvas->ceiling);
}

static void print_bars(struct canvas *canvas)
{
    const struct chart *chart = canvas->chart;
    struct bars bars = lay_out_bars(canvas);
    canvas_begin(canvas);
    for (size_t i = 0; i < chart->mark_count; i++) {
        label_bar(canvas, bars, i);
        if (is_cut(canvas, &chart->marks[i]))
            print_break(canvas, bar_centre(chart, i, bars.pitch), bars.pitch / 2);
    }
    if (chart->kind == CHART_TIME)
        fputs("set arrow from graph 0, first 1 to graph 1, first 1 nohead back dt (4,3) lw 0.6 "
              "lc rgb '#666666'\n",
              canvas->script);

    fputs("$boxes << END\n# left right bottom top colour\n", canvas->script);
    for (size_t i = 0; i < chart->mark_count; i++)
        print_boxes(canvas, i, bars.pitch);
    fputs("END\n" INTERVALS_START, canvas->script);
    for (size_t i = 0; i < chart->mark_count; i++)
        print_interval(canvas, chart->marks[i].value, bar_centre(chart, i, bars.pitch),
                       fmin(bars.pitch / 5, 3), 0);
    fputs("END\nplot $boxes using 1:3:1:2:3:4:5 with boxxyerror lw 0.3 fc rgb variable "
          "fs solid 1 border lc rgb '#333333', \\\n     " INTERVALS_PLOT "\n",
          canvas->script);
}

static double point_x(const struct canvas *canvas, const struct mark *mark)
{
    const struct chart *chart = canvas->chart;
    double first = chart->marks[0].position;
    double span = fmax(chart->marks[chart->mark_count - 1].position - first, 1e-9);
    return LINE_INSET + (mark->position - first) / span * (canvas->plot_width - 2 * LINE_INSET);
}

/* A label that would touch the one before it is left out. */
static void label_x_axis(const struct canvas *canvas)
{
    const struct chart *chart = canvas->chart;
    double free_from = -INFINITY;
    for (const struct mark *mark = chart->marks; mark < chart->marks + chart->mark_count; mark++) {
        double x = point_x(canvas, mark);
        double half = canvas_text_width(mark->label, FONT_SIZE) / 2;
        if (x - half < free_from)
            continue;
        free_from = x + half + 3;
        fprintf(
            canvas->script,
            "set arrow from %.2f, graph 0 to %.2f, graph -0.02 nohead lw 0.8 lc rgb '#333333'\n", x,
            x);
        canvas_label(canvas, mark->label, canvas->left + x, canvas->bottom - 10, LABEL_CENTRED,
                     FONT_SIZE);
    }
    canvas_label(canvas, chart->x_label, canvas->left + canvas->plot_width / 2, 10, LABEL_CENTRED,
                 FONT_SIZE);
}

static void print_lines(struct canvas *canvas)
{
    const struct chart *chart = canvas->chart;
    const struct mark *end = chart->marks + chart->mark_count;
    canvas->plot_width = COLUMN_WIDTH;
    canvas->bottom = 2 * LINE_HEIGHT + 8;
    canvas_begin(canvas);
    label_x_axis(canvas);
    for (size_t line = 0; line < chart->series_count; line++) {
        fprintf(canvas->script, "$line%zu << END\n", line);
        for (const struct mark *mark = chart->marks; mark < end; mark++) {
            if (mark->variant == chart->series[line].number)
                fprintf(canvas->script, "%.2f %g\n", point_x(canvas, mark), mark->value.value);
        }
        fputs("END\n", canvas->script);
    }
    fputs(INTERVALS_START, canvas->script);
    for (const struct mark *mark = chart->marks; mark < end; mark++)
        print_interval(canvas, mark->value, point_x(canvas, mark), 3,
                       palette_colour(mark->variant - 1));
    fputs("END\nplot " INTERVALS_PLOT, canvas->script);
    for (size_t line = 0; line < chart->series_count; line++)
        fprintf(canvas->script,
                ", \\\n     $line%zu with linespoints lw 1.2 pt %d ps point_size lc rgb '#%06x'",
                line, canvas_point_type(&chart->series[line]), chart->series[line].colour);
    fputc('\n', canvas->script);
}

void plot_print(FILE *script, const struct chart *chart, enum figure_format format)
{
    struct canvas canvas = {script, format, chart, .plot_height = PLOT_HEIGHT};
    if (chart_has_bars(chart))
        print_bars(&canvas);
    else
        print_lines(&canvas);
    fputs("unset output\n", script);
}
