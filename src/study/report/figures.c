#include "study/report/figures.h"

#include "base/buffer.h"
#include "study/report/plot.h"
#include "study/support/files.h"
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

/* Writes a script for these charts, in the formats from `first` to `last`. */
static bool write_script(const char *path, const struct chart *charts, size_t count,
                         enum figure_format first, enum figure_format last, struct error *error)
{
    struct buffer buffer;
    FILE *script = buffer_open(&buffer);
    for (enum figure_format format = first; format <= last; format++) {
        for (size_t i = 0; i < count; i++)
            plot_print(script, &charts[i], format);
    }
    char *text = buffer_close(&buffer);
    bool ok = file_replace(path, NULL, text, buffer.size, error);
    free(text);
    return ok;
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

static bool collect_chart(struct pool *pool, struct chart *chart, const char *scratch,
                          const char *folder, struct error *error)
{
    chart->svg =
        collect(pool, pool_text(pool, "%s.svg", chart->name), "</svg>", scratch, folder, error);
    if (!chart->svg || !folder)
        return chart->svg;
    return collect(pool, pool_text(pool, "%s.pdf", chart->name), "%%EOF", scratch, folder, error) &&
           write_script(pool_text(pool, "%s/%s.gp", folder, chart->name), chart, 1, FIGURE_PDF,
                        FIGURE_PDF, error);
}

bool figures_draw(struct charts *charts, const char *folder, struct error *error)
{
    char *scratch = pool_keep(charts->pool, directory_make_temporary(error));
    if (!scratch)
        return false;
    bool ok = write_script(pool_text(charts->pool, "%s/" SCRIPT_NAME, scratch), charts->items,
                           charts->count, FIGURE_SVG, folder ? FIGURE_PDF : FIGURE_SVG, error) &&
              run_gnuplot(SCRIPT_NAME, scratch, error);
    for (size_t i = 0; ok && i < charts->count; i++)
        ok = collect_chart(charts->pool, &charts->items[i], scratch, folder, error);
    directory_remove(scratch);
    return ok;
}
