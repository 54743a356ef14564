#include "study/report/figures.h"

#include "base/buffer.h"
#include "base/files.h"
#include "study/figure/plot.h"
#include "study/report/csv.h"
#include "study/support/tool.h"

#include <stdlib.h>
#include <string.h>

#define SCRIPT_NAME "all.gp"

static bool run_gnuplot(const char *argument, const char *directory, struct error *error)
{
    struct words command = {0};
    words_add(&command, "gnuplot");
    words_add(&command, "--default-settings");
    words_add(&command, argument);
    char *output = tool_run(&command, directory, error);
    bool ok = output != NULL;
    free(output);
    words_destroy(&command);
    return ok;
}

bool figures_check_tool(struct error *error)
{
    struct error cause;
    return run_gnuplot("/dev/null", NULL, &cause) ||
           error_set(error, STATUS_ERROR,
                     "%.800s; charts need it (on Debian, install gnuplot-nox), but CSV does not",
                     cause.message);
}

static void print_script(FILE *script, const struct charts *charts, const struct chart *chart,
                         enum figure_format format)
{
    if (chart_has_bars(chart))
        plot_bars(script, chart, charts->paper, format);
    else
        plot_lines(script, chart, charts->paper, format);
}

/* Closes the buffer. */
static bool write_buffer(struct buffer *buffer, const char *path, struct error *error)
{
    char *text = buffer_close(buffer);
    bool ok = file_replace(path, NULL, text, buffer->size, error);
    free(text);
    return ok;
}

static const char *lay_out_pdf(const struct charts *charts, const struct chart *chart)
{
    struct buffer script;
    print_script(buffer_open(&script), charts, chart, FIGURE_PDF);
    return pool_keep(charts->pool, buffer_close(&script));
}

static bool write_whole_script(struct charts *charts, bool with_pdf, const char *scratch,
                               struct error *error)
{
    struct buffer script;
    buffer_open(&script);
    FOR_EACH_TOPIC (topic, charts) {
        for (size_t i = 0; i < topic->count; i++) {
            struct chart *chart = &topic->items[i];
            print_script(script.stream, charts, chart, FIGURE_SVG);
            if (with_pdf && !topic->page_only) {
                chart->pdf_script = lay_out_pdf(charts, chart);
                fputs(chart->pdf_script, script.stream);
            }
        }
    }
    return write_buffer(&script, pool_text(charts->pool, "%s/" SCRIPT_NAME, scratch), error);
}

static bool write_sources(const struct charts *charts, const struct chart *chart,
                          const char *folder, struct error *error)
{
    if (!file_replace(pool_text(charts->pool, "%s/%s.gp", folder, chart->name), NULL,
                      chart->pdf_script, strlen(chart->pdf_script), error))
        return false;
    struct buffer buffer;
    csv_print_chart(buffer_open(&buffer), charts->summary, chart);
    return write_buffer(&buffer, pool_text(charts->pool, "%s/%s.csv", folder, chart->name), error);
}

/* Returns the figure, after copying it to `folder` if there is one. gnuplot does not notice a full
 * disk, so the figure must have the `ending` of its format. */
static const char *collect(struct pool *pool, const char *name, const char *ending,
                           const char *scratch, const char *folder, struct error *error)
{
    size_t size = 0;
    const char *path = pool_text(pool, "%s/%s", scratch, name);
    const char *data = pool_keep(pool, file_read(path, &size));
    size_t tail = min_u64(size, 2 * strlen(ending));
    if (!data || !memmem(data + size - tail, tail, ending, strlen(ending))) {
        error_set(error, STATUS_ERROR, "gnuplot did not finish '%.400s'; is the disk full?", path);
        return NULL;
    }
    bool ok =
        !folder || file_replace(pool_text(pool, "%s/%s", folder, name), NULL, data, size, error);
    return ok ? data : NULL;
}

static bool collect_chart(const struct charts *charts, struct chart *chart, const char *scratch,
                          const char *folder, struct error *error)
{
    struct pool *pool = charts->pool;
    chart->svg =
        collect(pool, pool_text(pool, "%s.svg", chart->name), "</svg>", scratch, folder, error);
    if (!chart->svg || !folder)
        return chart->svg;
    return collect(pool, pool_text(pool, "%s.pdf", chart->name), "%%EOF", scratch, folder, error) &&
           write_sources(charts, chart, folder, error);
}

bool figures_draw(struct charts *charts, const char *folder, struct error *error)
{
    char *scratch = pool_keep(charts->pool, directory_make_temporary(error));
    if (!scratch)
        return false;
    bool ok = write_whole_script(charts, folder != NULL, scratch, error) &&
              run_gnuplot(SCRIPT_NAME, scratch, error);
    FOR_EACH_TOPIC (topic, charts) {
        for (size_t i = 0; ok && i < topic->count; i++)
            ok = collect_chart(charts, &topic->items[i], scratch, topic->page_only ? NULL : folder,
                               error);
    }
    directory_remove(scratch);
    return ok;
}
