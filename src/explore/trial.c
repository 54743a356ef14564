#include "explore/trial.h"

#include "base/alloc.h"
#include "base/dependent.h"
#include "base/files.h"
#include "explore/referee.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pty.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define OUTPUT_BYTES 8192 /* that are kept of a run that fails */

void trial_arguments(const struct subject *subject, const struct perturbations *perturbations,
                     cycle_t max_cycles, struct words *arguments)
{
    words_extend(arguments, subject->options.items);
    for (size_t i = 0; i < perturbations->count; i++) {
        words_add(arguments, perturbation_option(perturbations->items[i].kind));
        words_add(arguments, perturbation_format(&perturbations->items[i]).text);
    }
    if (max_cycles) {
        words_add(arguments, "--max-cycles");
        words_format(arguments, "%" PRIu64, max_cycles);
    }
    if (subject->operands[0])
        words_add(arguments, "--");
    words_extend(arguments, subject->operands);
}

cycle_t trial_cycle_limit(const struct subject *subject, const struct perturbations *perturbations)
{
    cycle_t limit = subject->config->simulator.max_cycles;
    return limit ? limit + perturbations_end(perturbations) : 0;
}

/* ---- In the run's process ---- */

/* A terminal whose output another process throws away, or -1. */
static int open_terminal(struct error *error)
{
    int reader = -1, terminal = -1;
    if (openpty(&reader, &terminal, NULL, NULL, NULL) != 0) {
        file_error("open", "/dev/ptmx", error);
        return -1;
    }
    pid_t drain = fork_dependent(error);
    if (drain == 0) {
        for (char bytes[BUFSIZ]; read(reader, bytes, sizeof bytes) > 0;) {
        }
        _exit(0);
    }
    close(reader);
    return drain < 0 ? -1 : terminal;
}

/* Returns a descriptor for the input, which shows how much of it has been read; or -1. */
static int redirect(const char *input_path, int output, struct error *error)
{
    int input = open(input_path, O_RDONLY | O_CLOEXEC);
    if (input >= 0 && dup2(input, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
        dup2(output, STDERR_FILENO) >= 0)
        return input;
    file_error("open", input_path, error);
    return -1;
}

static void simulate(const struct subject *subject, const struct trial *trial, int output,
                     struct referee *referee)
{
    struct trial_verdict *verdict = &referee->verdict;
    output = trial->on_terminal ? open_terminal(&verdict->error) : output;
    int input = output < 0 ? -1 : redirect(subject->input, output, &verdict->error);
    if (input < 0)
        return;
    struct words arguments = {0};
    words_add(&arguments, "--quiet");
    trial_arguments(subject, &trial->perturbations,
                    trial_cycle_limit(subject, &trial->perturbations), &arguments);
    verdict->has_ended = subject->run(arguments.items, &referee->supervisor, &verdict->error);
    verdict->has_read_input = lseek(input, 0, SEEK_CUR) > 0;
    words_destroy(&arguments);
}

/* The result is the verdict, the openings and the account, in a row. */
static bool write_result(int descriptor, const struct referee *referee)
{
    FILE *file = fdopen(descriptor, "w");
    if (!file)
        return false;
    fwrite(&referee->verdict, sizeof referee->verdict, 1, file);
    if (referee->openings)
        fwrite(referee->openings, sizeof(struct opening), referee->verdict.opening_count, file);
    fputs(referee->account ?: "", file);
    bool failed = ferror(file);
    return fclose(file) == 0 && !failed;
}

bool trial_start(const struct subject *subject, const struct trial *trial,
                 const struct stop_signals *signals, struct trial_process *process,
                 struct error *error)
{
    process->result = memory_file_create().descriptor;
    process->output = memory_file_create().descriptor;
    process->id = fork_dependent(error);
    if (process->id == 0) {
        struct referee referee;
        stop_signals_release(signals);
        referee_init(&referee, trial);
        simulate(subject, trial, process->output, &referee);
        _exit(write_result(process->result, &referee) ? 0 : STATUS_ERROR);
    }
    if (process->id > 0)
        return true;
    trial_cancel(process);
    return false;
}

/* ---- In the explorer's ---- */

/* Its last `limit` bytes at most, and a NUL. */
static char *read_end(int descriptor, size_t limit, size_t *size)
{
    off_t end = lseek(descriptor, 0, SEEK_END);
    size_t wanted = end < 0 ? 0 : min_u64(end, limit);
    char *bytes = xcalloc(wanted + 1, 1);
    ssize_t count = pread(descriptor, bytes, wanted, end - (off_t)wanted);
    *size = count < 0 ? 0 : (size_t)count;
    return bytes;
}

static void read_result(int descriptor, int wait_status, struct outcome *outcome)
{
    size_t size = 0;
    *outcome = (struct outcome){.account = ""};
    if (WIFSIGNALED(wait_status)) {
        error_set(&outcome->verdict.error, STATUS_ERROR, "the simulator died of SIG%s",
                  sigabbrev_np(WTERMSIG(wait_status)) ?: "RT");
        return;
    }
    outcome->storage = read_end(descriptor, SIZE_MAX, &size);
    if (WEXITSTATUS(wait_status) != 0 || size < sizeof outcome->verdict) {
        error_set(&outcome->verdict.error, STATUS_ERROR, "the simulator stopped with an error");
        return;
    }
    memcpy(&outcome->verdict, outcome->storage, sizeof outcome->verdict);
    outcome->openings = (const struct opening *)(outcome->storage + sizeof outcome->verdict);
    outcome->account = (const char *)(outcome->openings + outcome->verdict.opening_count);
}

static char *read_output(int descriptor)
{
    size_t size = 0;
    char *text = read_end(descriptor, OUTPUT_BYTES, &size);
    for (size_t i = 0; i < size; i++)
        if ((uint8_t)text[i] < ' ' && text[i] != '\n' && text[i] != '\t')
            text[i] = '?';
    const char *whole_lines = size == OUTPUT_BYTES ? strchr(text, '\n') : NULL;
    char *result = xasprintf("%s%s", size == OUTPUT_BYTES ? "..." : "",
                             whole_lines && whole_lines[1] ? whole_lines : text);
    free(text);
    return result;
}

static void release(struct trial_process *process)
{
    close(process->result);
    close(process->output);
    process->id = 0;
}

bool trial_collect(struct trial_process *process, struct outcome *outcome)
{
    int status = 0;
    if (waitpid(process->id, &status, WNOHANG) <= 0)
        return false;
    read_result(process->result, status, outcome);
    if (!outcome_passes(outcome))
        outcome->output = read_output(process->output);
    release(process);
    return true;
}

void trial_cancel(struct trial_process *process)
{
    if (process->id > 0) {
        kill(process->id, SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(process->id, NULL, 0));
    }
    release(process);
}

bool outcome_passes(const struct outcome *outcome)
{
    return outcome->verdict.has_ended && outcome->verdict.status == 0;
}

bool outcomes_are_alike(const struct outcome *one, const struct outcome *other)
{
    return one->verdict.has_ended == other->verdict.has_ended &&
           one->verdict.ending == other->verdict.ending &&
           one->verdict.status == other->verdict.status;
}

void outcome_move(struct outcome *to, struct outcome *from)
{
    outcome_destroy(to);
    *to = *from;
    *from = (struct outcome){0};
}

void outcome_destroy(struct outcome *outcome)
{
    free(outcome->storage);
    free(outcome->output);
    *outcome = (struct outcome){0};
}
