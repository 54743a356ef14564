#include "cli/report_options.h"

#include "base/buffer.h"
#include "config/quantity.h"
#include "study/report/csv.h"
#include "study/report/figures.h"
#include "study/report/html.h"
#include "study/report/loading.h"
#include "study/report/selection.h"
#include "study/report/table.h"
#include "study/support/files.h"

#include <stdlib.h>

void report_options_declare(struct report_options *options, struct option_parser *parser)
{
    const struct option_spec specs[] = {
        {"--html", "FILE", .value = &options->paths[REPORT_HTML],
         .description = "Write the charts and the table as one page that works offline."},
        {"--csv", "FILE", .value = &options->paths[REPORT_CSV],
         .description = "Write a row for each run, with all its statistics and settings."},
        {"--summary-csv", "FILE", .value = &options->paths[REPORT_SUMMARY_CSV],
         .description = "Write the means and intervals that the charts show."},
        {"--figures", "DIR", .value = &options->figures,
         .description = "Write each chart as SVG, as PDF, and as a gnuplot script."},
        {"--baseline", "LABEL", .value = &options->baseline,
         .description = "The design or variant that times are relative to (the first by default)."},
    };
    options_add(parser, specs, COUNT_OF(specs));
}

static bool asks_for_charts(const struct report_options *options)
{
    return options->paths[REPORT_HTML] || options->figures;
}

bool report_options_ask_for_files(const struct report_options *options)
{
    return asks_for_charts(options) || options->paths[REPORT_CSV] ||
           options->paths[REPORT_SUMMARY_CSV];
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
    if ((asks_for_charts(options) && !figures_check_tool(error)) ||
        (options->figures && !directory_make(options->figures, error)))
        return false;
    for (size_t i = 0; i < REPORT_OUTPUT_COUNT; i++) {
        if (options->paths[i] && !output_file_open(&options->files[i], options->paths[i], error))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (output_files_clash(&options->files[earlier], &options->files[i]))
                return error_set(error, STATUS_ERROR,
                                 "two of --html, --csv and --summary-csv name " QUOTED_PATH,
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
        html_print(stream, summary, charts);
    else if (output == REPORT_CSV)
        csv_print_runs(stream, summary);
    else
        csv_print_summary(stream, summary);
    char *text = buffer_close(&buffer);
    bool ok = output_file_write(&options->files[output], text, error);
    free(text);
    return ok;
}

static struct charts *draw(const struct report_options *options, const struct summary *summary,
                           struct error *error)
{
    struct charts *charts = charts_choose(summary);
    size_t wanted = 0;
    for (enum chart_kind kind = 0; kind < CHART_KIND_COUNT; kind++)
        wanted += charts->wanted[kind];
    if (wanted > charts->count)
        warning("only %zu of %s charts are drawn; choose runs with 'htmsim report --only'",
                charts->count, format_count(wanted).text);
    return figures_draw(charts, options->figures, error) ? charts : NULL;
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
    const struct charts *charts = NULL;
    if (asks_for_charts(options) && !(charts = draw(options, summary, error)))
        return false;
    for (enum report_output output = 0; output < REPORT_OUTPUT_COUNT; output++) {
        if (options->paths[output] && !write_output(options, output, summary, charts, error))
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
         write_all(options, &summary, with_table, error);
    results_destroy(&results);
    return ok;
}

void report_options_destroy(struct report_options *options)
{
    for (size_t i = 0; i < REPORT_OUTPUT_COUNT; i++)
        output_file_close(&options->files[i]);
    words_destroy(&options->conditions);
}
