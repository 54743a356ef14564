#include "cli/report_options.h"

#include "base/buffer.h"
#include "base/files.h"
#include "config/quantity.h"
#include "study/figure/fonts.h"
#include "study/report/case_charts.h"
#include "study/report/cell_charts.h"
#include "study/report/csv.h"
#include "study/report/figures.h"
#include "study/report/html.h"
#include "study/report/latex.h"
#include "study/report/loading.h"
#include "study/report/selection.h"
#include "study/report/table.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_FOLDER "figures"

void report_options_declare(struct report_options *options, struct option_parser *parser)
{
    const struct option_spec specs[] = {
        {"--html", "FILE", .value = &options->paths[REPORT_HTML],
         .description = "Write the charts and the table as one page that works offline."},
        {"--csv", "FILE", .value = &options->paths[REPORT_CSV],
         .description = "Write a row for each run, with all its statistics and settings."},
        {"--summary-csv", "FILE", .value = &options->paths[REPORT_SUMMARY_CSV],
         .description = "Write the means and intervals that the charts show."},
        {"--latex", "FILE", .value = &options->paths[REPORT_LATEX],
         .description = "Write the table for a paper to \\input."},
        {"--figures", "DIR", .value = &options->figures,
         .description =
             "Write each chart as SVG and PDF, with its data as CSV and its gnuplot script."},
        {"--plot", "KEY", .values = &options->plots,
         .description =
             "Also chart this statistic, such as counters.flits, aborts, histograms.read_set, "
             "contexts.time or samples.instructions. May be repeated. With neither --figures nor "
             "--html, the files go in ./" DEFAULT_FOLDER "."},
        {"--columns", "1|2", .value = &options->columns,
         .description = "Make each figure and the LaTeX table this many columns of a paper wide. "
                        "By default a figure takes two only if it needs them."},
        {"--baseline", "LABEL", .value = &options->baseline,
         .description = "The design or variant that times are relative to (the first by default)."},
    };
    options_add(parser, specs, COUNT_OF(specs));
}

static bool asks_for_standard_charts(const struct report_options *options)
{
    return options->paths[REPORT_HTML] || options->figures;
}

static bool asks_for_charts(const struct report_options *options)
{
    return asks_for_standard_charts(options) || options->plots.count > 0;
}

/* NULL if the charts get no files of their own. */
static const char *figure_folder(const struct report_options *options)
{
    return asks_for_charts(options) && !asks_for_standard_charts(options) ? DEFAULT_FOLDER
                                                                          : options->figures;
}

static enum columns columns_of(const struct report_options *options)
{
    if (!options->columns)
        return COLUMNS_AS_NEEDED;
    return strcmp(options->columns, "1") == 0 ? ONE_COLUMN : TWO_COLUMNS;
}

bool report_options_ask_for_files(const struct report_options *options)
{
    for (size_t i = 0; i < REPORT_OUTPUT_COUNT; i++) {
        if (options->paths[i])
            return true;
    }
    return options->figures;
}

bool report_options_check_plots(const struct report_options *options, const struct config *config,
                                struct error *error)
{
    struct results none;
    struct keys keys;
    results_init(&none);
    bool ok = keys_find(&keys, &none, &options->plots, error);
    for (size_t i = 0; ok && i < keys.count; i++) {
        if (keys.items[i].kind == KEY_SAMPLES && config->statistics.interval == 0)
            ok = error_set(error, STATUS_ERROR,
                           "--plot: these runs would have no samples; " HOW_TO_SAMPLE);
    }
    results_destroy(&none);
    return ok;
}

bool report_options_use_standard_output(const struct report_options *options)
{
    for (size_t i = 0; i < REPORT_OUTPUT_COUNT; i++) {
        if (options->files[i].is_standard_output)
            return true;
    }
    return false;
}

bool report_options_open(struct report_options *options, struct error *error)
{
    if (options->columns && strcmp(options->columns, "1") != 0 &&
        strcmp(options->columns, "2") != 0)
        return error_set(error, STATUS_ERROR, "--columns expects 1 or 2, not " QUOTED,
                         options->columns);
    if ((asks_for_charts(options) && !figures_check_tool(error)) ||
        (figure_folder(options) && !directory_make(figure_folder(options), error)))
        return false;
    for (size_t i = 0; i < REPORT_OUTPUT_COUNT; i++) {
        if (options->paths[i] && !output_file_open(&options->files[i], options->paths[i], error))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (output_files_clash(&options->files[earlier], &options->files[i]))
                return error_set(
                    error, STATUS_ERROR,
                    "two of --html, --csv, --summary-csv and --latex name " QUOTED_PATH,
                    options->paths[i]);
    }
    return true;
}

static bool write_output(struct report_options *options, enum report_output output,
                         const struct summary *summary, const struct charts *charts,
                         struct error *error)
{
    struct buffer buffer;
    FILE *stream = buffer_open(&buffer);
    if (output == REPORT_HTML)
        html_print(stream, charts);
    else if (output == REPORT_LATEX)
        latex_print(stream, summary, columns_of(options));
    else if (output == REPORT_CSV)
        csv_print_runs(stream, summary);
    else
        csv_print_summary(stream, summary);
    char *text = buffer_close(&buffer);
    bool ok = output_file_write(&options->files[output], text, error);
    free(text);
    return ok;
}

static void choose_charts(const struct report_options *options, struct charts *charts)
{
    const struct keys *plotted = &charts->summary->plotted;
    if (asks_for_standard_charts(options))
        cell_charts_add_standard(charts);
    for (const struct key *key = plotted->items; key < plotted->items + plotted->count; key++) {
        if (key->absence)
            warning("%s", key->absence);
        if (key->kind <= KEY_BREAKDOWN)
            cell_charts_add_key(charts, key);
    }
    case_charts_add(charts, plotted, options->paths[REPORT_HTML] != NULL);
}

static bool draw(const struct report_options *options, struct charts *charts, struct error *error)
{
    choose_charts(options, charts);
    size_t drawn = 0;
    size_t wanted = 0;
    FOR_EACH_TOPIC (topic, charts) {
        drawn += topic->count;
        wanted += topic->wanted;
    }
    if (wanted > drawn)
        warning("only %zu of %s charts are drawn; choose runs with 'htmsim report --only'", drawn,
                format_count(wanted).text);
    if (!figures_draw(charts, figure_folder(options), error))
        return false;
    if (!asks_for_standard_charts(options))
        fputs("htmsim: the figures are in ./" DEFAULT_FOLDER "\n", stderr);
    return true;
}

static bool write_all(struct report_options *options, const struct summary *summary,
                      bool with_table, struct error *error)
{
    const struct results *results = summary->results;
    if (summary->failed + results->missing > 0)
        warning("the means leave out runs that failed (%zu) or have no result (%zu)",
                summary->failed, results->missing);
    if (with_table && summary->count > 0)
        summary_table_print(stdout, summary);
    fflush(stdout);
    struct fonts fonts = asks_for_charts(options) ? fonts_find() : (struct fonts){0};
    struct charts charts = charts_make(summary, (struct paper){columns_of(options), &fonts});
    bool drawn = !asks_for_charts(options) || draw(options, &charts, error);
    fonts_destroy(&fonts);
    if (!drawn)
        return false;
    for (enum report_output output = 0; output < REPORT_OUTPUT_COUNT; output++) {
        if (options->paths[output] && !write_output(options, output, summary, &charts, error))
            return false;
    }
    return true;
}

bool report_options_write(struct report_options *options, const struct words *sources,
                          bool with_table, struct error *error)
{
    struct results results;
    struct summary summary;
    results_init(&results);
    bool ok = true;
    for (size_t i = 0; ok && i < sources->count; i++)
        ok = results_load(&results, sources->items[i], error);
    results_tell_apart(&results);
    for (size_t i = 0; ok && i < options->conditions.count; i++)
        ok = results_keep_only(&results, options->conditions.items[i], error);
    ok = ok && summary_make(&summary, &results, options->baseline, error) &&
         keys_find(&summary.plotted, &results, &options->plots, error) &&
         write_all(options, &summary, with_table, error);
    results_destroy(&results);
    return ok;
}

void report_options_destroy(struct report_options *options)
{
    for (size_t i = 0; i < REPORT_OUTPUT_COUNT; i++)
        output_file_close(&options->files[i]);
    words_destroy(&options->plots);
    words_destroy(&options->conditions);
}
