#include "cli/commands.h"
#include "cli/report_options.h"

static void print_help(const struct option_parser *parser)
{
    puts("Usage: htmsim report DIR|FILE... [OPTION...]\n\n"
         "Turns the folders of sweeps, or statistics files, into charts and tables. With\n"
         "no file to write, it prints the table that 'htmsim compare' prints.");
    options_print_help(parser);
}

static bool execute(struct report_options *options, const struct words *sources,
                    struct error *error)
{
    if (sources->count == 0)
        return error_set(error, STATUS_ERROR,
                         "say what to report on: a sweep's folder, or statistics files");
    return report_options_open(options, error) &&
           report_options_write(options, sources, !report_options_ask_for_files(options), error);
}

bool command_report(char **arguments, int *status UNUSED, struct error *error)
{
    struct report_options options = {0};
    struct option_parser parser = {.help_command = "htmsim report --help"};
    const struct option_spec only = {
        "--only", "NAME=VALUE", .values = &options.conditions,
        .description = "Keep only the runs with this program, variant, design, machine, cores, "
                       "seed, axis or setting. Takes a list of values, and may be repeated."};
    report_options_declare(&options, &parser);
    options_add(&parser, &only, 1);

    struct words sources = {0};
    bool ok = options_parse_among_operands(&parser, arguments, &sources, error);
    if (ok && parser.help) {
        print_help(&parser);
    } else if (ok) {
        words_extend(&sources, parser.operands);
        ok = execute(&options, &sources, error);
    }
    words_destroy(&sources);
    report_options_destroy(&options);
    return ok;
}
