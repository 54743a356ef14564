#include "base/buffer.h"
#include "base/files.h"
#include "cli/commands.h"
#include "cli/config_options.h"
#include "cli/guest.h"
#include "cli/launcher.h"
#include "cli/report_options.h"
#include "cli/runner_options.h"
#include "config/designs.h"
#include "config/machines.h"
#include "study/plan/values.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_SEEDS "3"

struct compare_options {
    struct config_options config;
    struct guest_options guest;
    struct runner_options runner;
    struct report_options report;
    const char *seeds;
};

static void declare_options(struct compare_options *options, struct option_parser *parser)
{
    const struct option_spec seeds = {"--seeds", "N", .value = &options->seeds,
                                      .description = "Repeat each run with N seeds (" DEFAULT_SEEDS
                                                     " by default)."};
    config_options_declare(&options->config, parser);
    options_add(parser, &seeds, 1);
    guest_options_declare(&options->guest, parser);
    runner_options_declare(&options->runner, parser);
    report_options_declare(&options->report, parser);
    options_redescribe(parser, "--design", "A,B,...",
                       "The designs to compare. Each may be several joined by +.");
    options_redescribe(parser, "--cores", "N,M,...",
                       "The numbers of cores. {cores} in an argument stands for each.");
    options_redescribe(parser, "--seed", "N", "The first seed (1 by default).");
    options_redescribe(
        parser, "--check", NULL,
        "Verify atomicity and coherence, and count a run with a violation as failed.");
    options_redescribe(parser, "--strict", NULL,
                       "Count a run as failed if an abort hides a crash or a failed assertion.");
    options_redescribe(parser, "--max-cycles", "N",
                       "Stop each run after N cycles, and count it as failed.");
}

static void print_help(const struct option_parser *parser)
{
    puts("Usage: htmsim compare --design A,B,... [OPTION...] -- PROGRAM [ARG...]\n"
         "       htmsim compare --design A,B,... [OPTION...] --workload NAME [-- ARG...]\n\n"
         "Runs a program under each design, core count and seed, in parallel. It prints\n"
         "each time relative to the first design, and where the time went.");
    options_print_help(parser);
    puts("\nThe exit status is 1 if a run failed, and 125 or more if the comparison itself did.");
}

static bool add_designs(struct plan *plan, const struct compare_options *options,
                        struct error *error)
{
    if (!options->config.design)
        return error_set(error, STATUS_ERROR,
                         "say which designs to compare, as in --design base,lock");
    struct words names = {0};
    bool ok = values_parse_list(options->config.design, &names, error) ||
              error_add_place(error, "--design", 0);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = plan_add_design(plan, names.items[i], 0, error);
    words_destroy(&names);

    const char *baseline = options->report.baseline;
    bool found = !baseline;
    for (size_t i = 0; i < plan->variants.count && !found; i++)
        found = design_labels_match(baseline, plan->variants.items[i].label);
    return ok && (found || error_set(error, STATUS_ERROR,
                                     "the baseline " QUOTED " is not among the designs", baseline));
}

/* The machine is what `run` would make of the options, with the first of each list. */
static bool add_machine(struct plan *plan, const struct compare_options *options,
                        struct error *error)
{
    struct config_options first = options->config;
    first.design = plan->variants.items[0].label;
    if (first.cores) {
        struct axis *cores = axes_add_setting(&plan->axes, CORES_SETTING, 0);
        if (!values_parse_axis(first.cores, cores, error))
            return false;
        first.cores = cores->values.items[0];
    }
    struct plan_machine *machine = pool_array(&plan->pool, 1, sizeof *machine);
    machine->label = first.machine ? first.machine : machine_presets[0].name;
    plan->machines = machine;
    plan->machine_count = 1;
    return config_options_resolve(&first, &machine->config, error) &&
           (values_parse_seeds(options->seeds ? options->seeds : DEFAULT_SEEDS,
                               machine->config.simulator.seed,
                               axes_add_setting(&plan->axes, SEED_SETTING, 0), error) ||
            error_add_place(error, "--seeds", 0));
}

static bool add_program(struct plan *plan, const struct guest_options *options, char **operands,
                        struct error *error)
{
    if (!guest_is_named(options, operands, error))
        return false;
    struct part *program = parts_add(
        &plan->programs, options->workload ? options->workload : basename(operands[0]), 0);
    program->workload = options->workload;
    words_extend(&program->arguments, operands);
    words_extend(&plan->environment, options->variables.items);
    plan->inherit_environment = options->inherit_environment;

    struct buffer title;
    fputs(options->workload ? options->workload : "", buffer_open(&title));
    words_print(title.stream, &program->arguments);
    plan->title = trim(pool_keep(&plan->pool, buffer_close(&title)));
    return true;
}

static bool sweep_and_report(struct compare_options *options, const struct plan *plan,
                             const struct jobs *jobs, int *status, struct error *error)
{
    struct sweep_options *sweep = &options->runner.sweep;
    char *temporary = NULL;
    if (!sweep->folder) {
        sweep->folder = temporary = directory_make_temporary(error);
        sweep->folder_is_temporary = true;
    }
    if (!sweep->folder)
        return false;
    struct words sources = {0};
    char *folder = path_from(NULL, sweep->folder);
    words_add(&sources, folder);
    /* The folder comes first, since the report may go in it. */
    bool ok = directory_make(folder, error) && report_options_open(&options->report, error) &&
              sweep_run(plan, jobs, &run_launcher, sweep, status, error) &&
              report_options_write(&options->report, &sources,
                                   !report_options_use_standard_output(&options->report), error);
    if (temporary)
        directory_remove(temporary);
    free(temporary);
    free(folder);
    words_destroy(&sources);
    return ok;
}

static bool execute(struct compare_options *options, char **operands, int *status,
                    struct error *error)
{
    struct plan plan = {0};
    struct jobs jobs = {0};
    plan.directory = pool_keep(&plan.pool, path_from(NULL, "."));
    bool ok = add_designs(&plan, options, error) && add_machine(&plan, options, error) &&
              add_program(&plan, &options->guest, operands, error) &&
              report_options_check_plots(&options->report, &plan.machines[0].config, error) &&
              runner_options_prepare(&options->runner, &plan, &jobs, error) &&
              (options->runner.dry_run ? sweep_print(&plan, &jobs, &options->runner.sweep, error)
                                       : sweep_and_report(options, &plan, &jobs, status, error));
    jobs_destroy(&jobs);
    plan_destroy(&plan);
    return ok;
}

bool command_compare(char **arguments, int *status, struct error *error)
{
    struct compare_options options = {0};
    struct option_parser parser = {.help_command = "htmsim compare --help"};
    declare_options(&options, &parser);

    bool ok = options_parse(&parser, arguments, error);
    if (ok && parser.help)
        print_help(&parser);
    else if (ok)
        ok = execute(&options, parser.operands, status, error);
    config_options_destroy(&options.config);
    guest_options_destroy(&options.guest);
    report_options_destroy(&options.report);
    return ok;
}
