#include "study/report/csv.h"

#include "study/support/escape.h"

#include <inttypes.h>
#include <math.h>

static const char *const prefixes[] = {
    [COLUMN_LABEL] = "", [COLUMN_AXIS] = "axis.", [COLUMN_SETTING] = "config."};

static void print_text(FILE *stream, const char *text)
{
    fputc(',', stream);
    escape_csv(stream, text);
}

/* Most are counts, which print several times faster as integers. */
static void print_number(FILE *stream, double value)
{
    fputc(',', stream);
    if (value == floor(value) && fabs(value) < (double)INT64_MAX)
        fprintf(stream, "%" PRId64, (int64_t)value);
    else if (value == floor(value))
        fprintf(stream, "%.0f", value);
    else if (!isnan(value))
        fprintf(stream, "%.10g", value);
}

/* Prints the columns of one kind, or with no `run` their headings. The program starts each row, and
 * is left to the caller. */
static void print_columns(FILE *stream, struct results *results, const struct result *run,
                          enum column_kind kind, size_t except)
{
    for (size_t i = LABEL_PROGRAM + 1; i < results->column_count; i++) {
        const struct column *column = &results->columns[i];
        if (column->kind == kind && i != except)
            print_text(stream,
                       run ? result_text(results, run, i)
                           : pool_text(&results->pool, "%s%s", prefixes[kind], column->name));
    }
}

static void print_labels(FILE *stream, struct results *results, const struct result *run,
                         const char *program, size_t except)
{
    escape_csv(stream, program);
    print_columns(stream, results, run, COLUMN_LABEL, except);
    print_columns(stream, results, run, COLUMN_AXIS, except);
}

void csv_print_runs(FILE *stream, const struct summary *summary)
{
    struct results *results = summary->results;
    const struct words *numbers = &results->numbers.list;
    print_labels(stream, results, NULL, "program", NO_SUCH_NAME);
    fputs(",status,failure", stream);
    for (size_t i = 0; i < numbers->count; i++)
        print_text(stream, numbers->items[i]);
    print_columns(stream, results, NULL, COLUMN_SETTING, NO_SUCH_NAME);
    fputs(",file\n", stream);

    for (const struct result *run = results->runs; run < results->runs + results->count; run++) {
        print_labels(stream, results, run, result_text(results, run, LABEL_PROGRAM), NO_SUCH_NAME);
        print_text(stream, run->failure ? "failed" : "ok");
        print_text(stream, run->failure ? run->failure : "");
        for (size_t i = 0; i < numbers->count; i++)
            print_number(stream, result_number(run, i));
        print_columns(stream, results, run, COLUMN_SETTING, NO_SUCH_NAME);
        print_text(stream, run->file);
        fputc('\n', stream);
    }
}

static void print_estimate(FILE *stream, struct estimate estimate)
{
    print_number(stream, estimate.value);
    print_number(stream, estimate.low);
    print_number(stream, estimate.high);
}

/* Prints the plotted numbers, or with no `cell` their headings. Their keys alone could be those of
 * the parts of a breakdown, which are scaled. */
static void print_plotted(FILE *stream, const struct summary *summary, const struct cell *cell)
{
    static const char *const suffixes[] = {"", "_low", "_high"};
    const struct keys *keys = &summary->plotted;
    for (const struct key *key = keys->items; key < keys->items + keys->count; key++) {
        if (key->kind != KEY_NUMBER)
            continue;
        if (cell) {
            struct sample sample = cell_sample(summary, cell, key->name);
            print_estimate(stream, estimate_mean(&sample, 1));
        }
        for (size_t i = 0; !cell && i < COUNT_OF(suffixes); i++)
            print_text(stream,
                       pool_text(&summary->results->pool, "mean.%s%s", key->name, suffixes[i]));
    }
}

void csv_print_summary(FILE *stream, const struct summary *summary)
{
    struct results *results = summary->results;
    print_labels(stream, results, NULL, "program", LABEL_SEED);
    fputs(",runs,cycles,cycles_low,cycles_high,commit_rate", stream);
    for (enum breakdown_kind kind = 0; kind < BREAKDOWN_COUNT; kind++) {
        const char *total = breakdown_key(kind);
        fprintf(stream, ",%s,%s_low,%s_high", total, total, total);
        for (size_t i = 0; i < summary->breakdowns[kind].count; i++)
            print_text(stream,
                       results->numbers.list.items[summary->breakdowns[kind].parts[i].number]);
    }
    for (size_t i = 0; i < summary->shares.count; i++)
        print_text(stream, results->numbers.list.items[summary->shares.parts[i].number]);
    print_plotted(stream, summary, NULL);
    fputc('\n', stream);

    for (const struct cell *cell = summary->cells; cell < summary->cells + summary->count; cell++) {
        print_labels(stream, results, cell->run, cell_text(summary, cell, LABEL_PROGRAM),
                     LABEL_SEED);
        print_number(stream, (double)cell->run_count);
        print_estimate(stream, estimate_mean(&cell->cycles, 1));
        print_number(stream, cell->commit_rate);
        for (enum breakdown_kind kind = 0; kind < BREAKDOWN_COUNT; kind++) {
            const struct stack *stack = &cell->stacks[kind];
            print_estimate(stream, stack->total);
            for (size_t i = 0; i < summary->breakdowns[kind].count; i++)
                print_number(stream, isnan(stack->total.value) ? NAN : stack->parts[i]);
        }
        for (size_t i = 0; i < summary->shares.count; i++)
            print_number(stream, cell->shares[i]);
        print_plotted(stream, summary, cell);
        fputc('\n', stream);
    }
}

void csv_print_chart(FILE *stream, const struct summary *summary, const struct chart *chart)
{
    print_labels(stream, summary->results, NULL, "program", LABEL_SEED);
    fputs(",value,low,high", stream);
    for (size_t i = 0; i < chart->detail_count; i++)
        print_text(stream, chart->detail_names[i]);
    fputc('\n', stream);
    FOR_EACH_MARK (mark, chart) {
        print_labels(stream, summary->results, mark->cell->run,
                     cell_text(summary, mark->cell, LABEL_PROGRAM), LABEL_SEED);
        print_estimate(stream, (struct estimate){mark->value, mark->low, mark->high});
        for (size_t i = 0; i < chart->detail_count; i++)
            print_number(stream, mark->details ? mark->details[i] : NAN);
        fputc('\n', stream);
    }
}
