#include "study/report/csv.h"

#include "study/support/escape.h"

#include <math.h>

static const char *const prefixes[] = {
    [COLUMN_LABEL] = "", [COLUMN_AXIS] = "axis.", [COLUMN_SETTING] = "config."};

static void print_text(FILE *stream, const char *text)
{
    fputc(',', stream);
    escape_csv(stream, text);
}

static void print_number(FILE *stream, double value)
{
    fputc(',', stream);
    if (value == floor(value))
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

void csv_print_summary(FILE *stream, const struct summary *summary)
{
    static const char *const totals[BREAKDOWN_COUNT] = {"time", "wasted_cycles", "aborts",
                                                        "early_commits"};
    struct results *results = summary->results;
    print_labels(stream, results, NULL, "program", LABEL_SEED);
    fputs(",runs,cycles,cycles_low,cycles_high,commit_rate", stream);
    for (enum breakdown_kind kind = 0; kind < BREAKDOWN_COUNT; kind++) {
        fprintf(stream, ",%s,%s_low,%s_high", totals[kind], totals[kind], totals[kind]);
        for (size_t i = 0; i < summary->breakdowns[kind].count; i++)
            print_text(stream,
                       results->numbers.list.items[summary->breakdowns[kind].parts[i].number]);
    }
    for (size_t i = 0; i < summary->shares.count; i++)
        print_text(stream, results->numbers.list.items[summary->shares.parts[i].number]);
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
        fputc('\n', stream);
    }
}
