#include "cli/run.h"

#include "base/host.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/config_options.h"
#include "cli/guest.h"
#include "cli/installation.h"
#include "cli/log_output.h"
#include "cli/output_file.h"
#include "cli/perturbation_options.h"
#include "cli/progress_line.h"
#include "cli/trace_output.h"
#include "debug/gdb/gdb.h"
#include "observe/profile/text.h"
#include "observe/statistics_file.h"
#include "observe/summary/summary.h"
#include "sim/simulation.h"

#include <stdlib.h>
#include <string.h>

struct run_options {
    struct config_options config;
    struct guest_options guest;
    const char *statistics_path;
    const char *profile_path;
    struct trace_arguments trace;
    struct log_arguments log;
    const char *gdb, *gdb_process;
    struct perturbation_options perturbations;
    struct words measured;
    bool quiet;
};

struct run {
    struct config config;
    struct guest guest;
    char *const *measured; /* the patterns of --measure, or NULL if there is none */
    struct preload preload;
    struct output_file statistics_file, profile_file;
    struct trace_output trace;
    struct log_output log;
    struct listener listener;
    struct gdb_options gdb; /* with no listener if there is to be no debugger */
    struct file_watcher *file_watcher;
    struct set_up_sharer *sharer;
    struct run_supervisor *supervisor;
    struct perturbations perturbations;
    bool quiet;
};

static const struct {
    const char *name;
    bool partial;
} endings[] = {
    [RUN_EXITED] = {"exited", false},
    [RUN_KILLED] = {"killed", false},
    [RUN_DEADLOCKED] = {"deadlocked", false},
    [RUN_CYCLE_LIMIT] = {"cycle_limit", true},
    [RUN_INTERRUPTED] = {"interrupted", true},
    [RUN_VIOLATION] = {"violation", true},
    [RUN_STUCK] = {"stuck", true},
};

void run_declare_measure(struct words *patterns, struct option_parser *parser)
{
    const struct option_spec spec = {
        "--measure", "NAME", .values = patterns,
        .description = "Fast-forward except while a program of this name runs. It is a shell "
                       "pattern, with no directory. May be repeated."};
    options_add(parser, &spec, 1);
}

static void declare_options(struct run_options *options, struct option_parser *parser)
{
    const struct option_spec specs[] = {
        {"--stats", "FILE", .value = &options->statistics_path,
         .description = "Write the result as JSON."},
        {"--profile", "FILE", .value = &options->profile_path,
         .description = "Write why transactions abort, by source line, as text."},
        {"--quiet", .flag = &options->quiet, .description = "Print no summary and no progress."},
        {"--gdb", "PATH|PORT", .value = &options->gdb,
         .description = "Wait for gdb on a Unix socket, or on a port of the loopback address."},
        {"--gdb-process", "NAME|PID", .value = &options->gdb_process,
         .description = "Wait only once a process has this id, or starts a program of this name, "
                        "and debug that one. The name is a shell pattern."},
    };
    config_options_declare(&options->config, parser);
    guest_options_declare(&options->guest, parser);
    run_declare_measure(&options->measured, parser);
    options_add(parser, specs, COUNT_OF(specs));
    perturbation_options_declare(&options->perturbations, parser);
    trace_arguments_declare(&options->trace, parser);
    log_arguments_declare(&options->log, parser);
}

static void print_help(const struct option_parser *parser)
{
    puts("Usage: htmsim run [OPTION...] -- PROGRAM [ARG...]\n"
         "       htmsim run [OPTION...] --workload NAME [-- ARG...]\n\n"
         "Runs a program on the simulated machine. The program owns standard input and\n"
         "output; a summary of its transactions goes to standard error.");
    options_print_help(parser);
    puts("\n'htmsim list' shows the designs, machines, settings and workloads.\n\n"
         "The exit status is the program's own, or 128 plus its fatal signal. Otherwise:\n"
         "  123  --check or --strict found a violation\n"
         "  124  a limit was reached     126  the file cannot be run\n"
         "  125  an error in htmsim      127  the file was not found");
}

static bool open_outputs(struct run *run, const struct run_options *options, struct error *error)
{
    if ((options->statistics_path &&
         !output_file_open(&run->statistics_file, options->statistics_path, error)) ||
        (options->profile_path &&
         !output_file_open(&run->profile_file, options->profile_path, error)) ||
        !trace_output_open(&run->trace, &options->trace, error) ||
        !log_output_open(&run->log, &options->log, (unsigned)run->config.machine.cores, error))
        return false;
    const struct output_file *files[] = {&run->statistics_file, &run->profile_file,
                                         &run->trace.file, &run->log.file};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        for (size_t j = 0; j < i; j++)
            if (output_files_clash(files[i], files[j]))
                return error_set(
                    error, STATUS_ERROR, "two of --stats, --profile%s name " QUOTED_PATH,
                    files[i] == &run->log.file ? ", --trace and --log-file" : " and --trace",
                    files[j]->name);
    return true;
}

static bool listen_for_gdb(struct run *run, const struct run_options *options, struct error *error)
{
    const char *process = options->gdb_process;
    if (!options->gdb)
        return !process || error_set(error, STATUS_ERROR, "--gdb-process needs --gdb PATH|PORT");
    if (process && (!*process || strchr(process, '/')))
        return error_set(error, STATUS_ERROR,
                         "--gdb-process needs an id, or a program's name without its directory, "
                         "not " QUOTED,
                         process);
    run->gdb = (struct gdb_options){&run->listener, process};
    return listener_open(&run->listener, options->gdb, error);
}

static bool check_measured(char *const *patterns, struct error *error)
{
    for (; patterns && *patterns; patterns++)
        if (!**patterns || strchr(*patterns, '/'))
            return error_set(error, STATUS_ERROR,
                             "--measure needs a program's name without its directory, not '%.200s'",
                             *patterns);
    return true;
}

/* Finds every mistake that can be found before the run starts. */
static bool prepare(struct run *run, const struct run_options *options, char **operands,
                    struct error *error)
{
    run->quiet = options->quiet;
    run->measured = options->measured.count ? options->measured.items : NULL;
    return check_measured(run->measured, error) &&
           config_options_resolve(&options->config, &run->config, error) &&
           perturbation_options_resolve(&options->perturbations, &run->perturbations, error) &&
           guest_resolve(&options->guest, operands, &run->guest, error) &&
           (!run->config.runtime.elide || installed_elider(&run->preload, error)) &&
           open_outputs(run, options, error) && listen_for_gdb(run, options, error) &&
           log_output_start(&run->log, error);
}

static bool simulate(struct run *run, struct run_result *result, struct error *error)
{
    bool prints_as_it_runs =
        run->gdb.listener || (run->log.options.kinds && run->log.file.method != OUTPUT_APPEND);
    struct run_request request = {
        .config = &run->config,
        .path = run->guest.path,
        .argv = run->guest.argv,
        .envp = run->guest.envp,
        .preload = run->preload,
        .measured_programs = run->measured,
        .show_progress =
            !run->quiet && !prints_as_it_runs && host_can_redraw_line() ? progress_line_show : NULL,
        .hide_progress = progress_line_hide,
        .file_watcher = run->file_watcher,
        .sharer = run->sharer,
        .supervisor = run->supervisor,
        .perturbations = run->perturbations,
        .wants_account = !run->quiet || (run->supervisor && run->supervisor->wants_account),
        .profile = run->profile_file.method != OUTPUT_NONE,
        .list_processes = run->statistics_file.method != OUTPUT_NONE,
        .trace = run->trace.options.sink ? &run->trace.options : NULL,
        .gdb = run->gdb.listener ? &run->gdb : NULL,
        .log = run->log.options.kinds ? &run->log.options : NULL,
    };
    bool started = simulation_run(&request, result, error);
    progress_line_hide();
    return started;
}

static bool report(struct run *run, const struct run_result *result, struct error *error)
{
    struct run_record record = {
        .version = HTMSIM_VERSION,
        .config = &run->config,
        .argv = run->guest.argv,
        .envp = run->guest.envp,
        .exit_code = result->exit_code,
        .ending = endings[result->ending].name,
        .explanation = result->explanation,
        .partial = endings[result->ending].partial && !result->finished,
        .statistics = &result->statistics,
        .measured_programs = run->measured,
        .perturbations = &run->perturbations,
        .processes = result->processes,
        .processes_started = result->processes_started,
        .profile = result->profile,
        .host_seconds = result->host_seconds,
    };
    /* The files come first: if standard error is a closed pipe, printing may end the process. */
    char *text = statistics_file_text(&record);
    bool written = output_file_write(&run->statistics_file, text, error);
    free(text);
    if (result->profile) {
        text = profile_text(&record);
        written &= output_file_write(&run->profile_file, text, error);
        free(text);
    }
    written &= trace_output_finish(&run->trace, result->trace_full_at, error);
    written &= log_output_finish(&run->log, error);

    if (result->account && !run->quiet)
        fprintf(stderr, "htmsim: the run was perturbed:\n%s", result->account);
    if (result->explanation)
        fprintf(stderr, "htmsim: %s\n", result->explanation);
    if (!run->quiet)
        summary_print(stderr, &record);
    return written;
}

static bool execute(struct run *run, const struct run_options *options, char **operands,
                    int *status, struct error *error)
{
    struct run_result result = {0};
    bool ok = prepare(run, options, operands, error) && simulate(run, &result, error) &&
              report(run, &result, error);
    *status = result.exit_code;
    free(result.explanation);
    free(result.account);
    statistics_destroy(&result.statistics);
    json_decref(result.processes);
    json_decref(result.profile);
    output_file_close(&run->statistics_file);
    output_file_close(&run->profile_file);
    output_file_close(&run->trace.file);
    log_output_close(&run->log);
    listener_close(&run->listener);
    guest_destroy(&run->guest);
    preload_destroy(&run->preload);
    return ok;
}

static bool parse_and_execute(struct run *run, char **arguments, int *status, struct error *error)
{
    struct run_options options = {0};
    struct option_parser parser = {.help_command = "htmsim run --help"};
    declare_options(&options, &parser);

    bool ok = options_parse(&parser, arguments, error);
    if (ok && parser.help)
        print_help(&parser);
    else if (ok)
        ok = execute(run, &options, parser.operands, status, error);
    config_options_destroy(&options.config);
    guest_options_destroy(&options.guest);
    perturbation_options_destroy(&options.perturbations);
    words_destroy(&options.measured);
    words_destroy(&options.log.kinds);
    return ok;
}

bool run_watched(char **arguments, struct file_watcher *watcher, struct set_up_sharer *sharer,
                 int *status, struct error *error)
{
    struct run run = {.file_watcher = watcher, .sharer = sharer};
    return parse_and_execute(&run, arguments, status, error);
}

bool run_supervised(char **arguments, struct run_supervisor *supervisor, struct error *error)
{
    int status = 0;
    return parse_and_execute(&(struct run){.supervisor = supervisor}, arguments, &status, error);
}

bool command_run(char **arguments, int *status, struct error *error)
{
    return run_watched(arguments, NULL, NULL, status, error);
}
