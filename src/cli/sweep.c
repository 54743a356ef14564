#include "cli/commands.h"
#include "cli/launcher.h"
#include "cli/runner_options.h"
#include "config/quantity.h"
#include "study/plan/plan_file.h"
#include "study/plan/values.h"
#include "study/sweep/task_file.h"

#include <stdlib.h>

struct sweep_command {
    struct runner_options runner;
    struct plan_overrides overrides;
    const char *slurm_tasks;
    const char *task_file;
};

static void declare_options(struct sweep_command *command, struct option_parser *parser)
{
    const struct option_spec specs[] = {
        {"--set", "KEY=VALUES", .values = &command->overrides.entries,
         .description = "Add or replace a line of the plan's [sweep] section, such as seeds=3 or "
                        "l1d.ways=4,8. May be repeated."},
        {"--define", "NAME=VALUE", .values = &command->overrides.variables,
         .description = "Give a value to one of the plan's variables or paths. May be repeated."},
        {"--slurm", .flag = &command->runner.sweep.use_slurm,
         .description = "Submit the runs as a Slurm job array, and wait for it. What follows -- is "
                        "passed to sbatch."},
        {"--slurm-tasks", "N", .value = &command->slurm_tasks,
         .description = "Pack the runs into at most N tasks (by default, as many as an array may "
                        "have)."},
        {SLURM_TASK_OPTION, "FILE", .value = &command->task_file,
         .description = "Do one task of an array. The job script uses this."},
    };
    runner_options_declare(&command->runner, parser);
    options_add(parser, specs, COUNT_OF(specs));
}

static void print_help(const struct option_parser *parser)
{
    puts("Usage: htmsim sweep PLAN --out DIR [OPTION...]\n"
         "       htmsim sweep PLAN --out DIR --slurm [OPTION...] [-- SBATCH-OPTION...]\n\n"
         "Does every run of a plan that the folder lacks. 'htmsim report' then draws it.");
    options_print_help(parser);
    puts("\nA plan is an INI file, which the manual's studies.md describes. For example:\n\n"
         "  [sweep]\n"
         "  workloads = kmeans, set\n"
         "  designs = base, lock\n"
         "  cores = 1, 4, 16\n"
         "  seeds = 5\n"
         "  l1d.size = 16KiB, 32KiB\n"
         "  [program mine]\n"
         "  command = ./my-program --threads {cores}\n\n"
         "The exit status is 1 if a run failed, and 125 or more if the sweep itself did.");
}

static bool run_task(const char *task_file, struct error *error)
{
    const char *text = getenv("SLURM_ARRAY_TASK_ID");
    uint64_t task = 0;
    if (!text || parse_count(text, &task) != QUANTITY_OK)
        return error_set(error, STATUS_ERROR, SLURM_TASK_OPTION " works only in a Slurm job array");
    return task_file_run(task_file, task, &run_launcher, error);
}

static bool check_usage(struct sweep_command *command, const struct words *plans,
                        struct error *error)
{
    struct sweep_options *sweep = &command->runner.sweep;
    if (plans->count == 0)
        return error_set(error, STATUS_ERROR, "say which plan to sweep; see 'htmsim sweep --help'");
    if (plans->count > 1)
        return error_set(error, STATUS_ERROR, "sweep takes one plan, but " QUOTED " follows it",
                         plans->items[1]);
    if (!sweep->folder && !command->runner.dry_run)
        return error_set(error, STATUS_ERROR, "say where the results go, with --out DIR");
    if (!sweep->use_slurm && (command->slurm_tasks || sweep->slurm.sbatch_options.count > 0))
        return error_set(error, STATUS_ERROR, "%s only with --slurm",
                         command->slurm_tasks ? "--slurm-tasks goes" : "options for sbatch go");
    return !command->slurm_tasks || values_parse_count("--slurm-tasks", command->slurm_tasks,
                                                       MAX_RUNS, &sweep->slurm.max_tasks, error);
}

static bool execute(struct sweep_command *command, const char *path, int *status,
                    struct error *error)
{
    struct plan plan;
    struct jobs jobs = {0};
    const struct sweep_options *sweep = &command->runner.sweep;
    bool ok =
        plan_file_read(path, &command->overrides, &plan, error) &&
        runner_options_prepare(&command->runner, &plan, &jobs, error) &&
        (command->runner.dry_run ? sweep_print(&plan, &jobs, sweep, error)
                                 : sweep_run(&plan, &jobs, &run_launcher, sweep, status, error));
    jobs_destroy(&jobs);
    plan_destroy(&plan);
    return ok;
}

bool command_sweep(char **arguments, int *status, struct error *error)
{
    struct sweep_command command = {0};
    struct option_parser parser = {.help_command = "htmsim sweep --help"};
    struct words plans = {0};
    struct words *sbatch_options = &command.runner.sweep.slurm.sbatch_options;
    declare_options(&command, &parser);

    bool ok = options_parse_among_operands(&parser, arguments, &plans, error);
    if (ok && parser.help) {
        print_help(&parser);
    } else if (ok && command.task_file) {
        ok = run_task(command.task_file, error);
    } else if (ok) {
        words_extend(sbatch_options, parser.operands);
        ok = check_usage(&command, &plans, error) &&
             execute(&command, plans.items[0], status, error);
    }
    words_destroy(sbatch_options);
    words_destroy(&plans);
    words_destroy(&command.overrides.entries);
    words_destroy(&command.overrides.variables);
    return ok;
}
