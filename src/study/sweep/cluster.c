#include "study/sweep/cluster.h"

#include "base/alloc.h"
#include "base/text.h"
#include "study/support/tool.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Any other state, such as SUSPENDED or REQUEUED, may still lead to a run. */
static const char *const final_states[] = {
    "BOOT_FAIL", "CANCELLED",     "COMPLETED", "DEADLINE", "FAILED",
    "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",  "TIMEOUT",
};

/* The option's value, or NULL if it is not given. `letter` is its short form, or NULL. */
static const char *find_option(const struct words *options, const char *name, const char *letter)
{
    const char *value = NULL;
    size_t length = strlen(name);
    for (size_t i = 0; i < options->count; i++) {
        const char *word = options->items[i];
        if (strcmp(word, name) == 0 || (letter && strcmp(word, letter) == 0))
            value = i + 1 < options->count ? options->items[i + 1] : "";
        else if (strncmp(word, name, length) == 0 && word[length] == '=')
            value = word + length + 1;
        else if (letter && strncmp(word, letter, strlen(letter)) == 0)
            value = word + strlen(letter);
    }
    return value;
}

bool cluster_check_options(const struct words *sbatch_options, struct error *error)
{
    static const char *const refused[][3] = {
        {"--array", "-a", "the sweep makes the array; see --jobs and --slurm-tasks"},
        {"--wrap", NULL, "the sweep writes the script"},
        {"--wait", "-W", "the sweep waits by itself"},
        {"--quiet", "-Q", "the sweep needs the job's number"},
        {"--test-only", NULL, "use --dry-run"},
    };
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        if (find_option(sbatch_options, refused[i][0], refused[i][1]))
            return error_set(error, STATUS_ERROR, "%s cannot be passed to sbatch: %s",
                             refused[i][0], refused[i][2]);
    }
    return true;
}

/* The number after `name` and an equals sign, or SIZE_MAX. */
static size_t find_number(const char *configuration, const char *name)
{
    const char *at = strcasestr(configuration, name);
    if (at)
        at += strlen(name) + strspn(at + strlen(name), " =");
    return at && isdigit((unsigned char)*at) ? strtoull(at, NULL, 10) : SIZE_MAX;
}

bool cluster_array_limit(const struct words *sbatch_options, size_t *limit, struct error *error)
{
    struct words command = {0};
    const char *clusters = find_option(sbatch_options, "--clusters", "-M");
    words_add(&command, "scontrol");
    if (clusters)
        words_format(&command, "--clusters=%.*s", (int)strcspn(clusters, ","), clusters);
    words_add(&command, "show");
    words_add(&command, "config");
    char *configuration = tool_run(&command, NULL, error);
    words_destroy(&command);
    if (!configuration)
        return false;

    size_t size = find_number(configuration, "\nMaxArraySize");
    /* Each task counts as a job, and the cluster's other users need room for theirs. */
    size_t room = max_u64(find_number(configuration, "\nMaxJobCount") / 2, 1);
    *limit = min_u64(min_u64(size, room), find_number(configuration, "max_array_tasks"));
    free(configuration);
    if (size == SIZE_MAX)
        return error_set(error, STATUS_ERROR, "'scontrol show config' gave no MaxArraySize");
    return *limit > 0 || error_set(error, STATUS_ERROR, "this cluster allows no job arrays");
}

char *cluster_submit(const struct words *arguments, struct error *error)
{
    struct words command = {0};
    words_add(&command, "sbatch");
    words_add(&command, "--parsable");
    words_extend(&command, arguments->items);
    char *output = tool_run(&command, NULL, error);
    words_destroy(&command);
    if (!output)
        return NULL;
    /* A site's wrapper may print lines of its own first. */
    const char *text = trim(output);
    const char *line = strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
    char *job = isdigit((unsigned char)*line) ? xstrdup(line) : NULL;
    if (!job)
        error_set(error, STATUS_ERROR, "sbatch printed " QUOTED ", not a job's number", line);
    free(output);
    return job;
}

static bool is_final(const char *state)
{
    for (size_t i = 0; i < COUNT_OF(final_states); i++) {
        if (strcmp(state, final_states[i]) == 0)
            return true;
    }
    return false;
}

/* These would hide the job from squeue. */
static void forget_filters(void)
{
    static const char *const filters[] = {"SQUEUE_ACCOUNT",   "SQUEUE_NAMES", "SQUEUE_LICENSES",
                                          "SQUEUE_PARTITION", "SQUEUE_QOS",   "SQUEUE_FORMAT2"};
    for (size_t i = 0; i < COUNT_OF(filters); i++)
        unsetenv(filters[i]);
}

bool cluster_is_active(const char *job, bool *active, struct error *error)
{
    /* Asking for the job by number fails once Slurm has forgotten it, just as an outage does. */
    struct words command = {0};
    size_t length = strcspn(job, ";");
    words_add(&command, "squeue");
    words_add(&command, "--all");
    words_add(&command, "--noheader");
    words_add(&command, "--states=all");
    words_add(&command, "--format=%F %T");
    words_format(&command, "--user=%u", getuid());
    if (job[length])
        words_format(&command, "--clusters=%s", job + length + 1);
    forget_filters();
    char *listing = tool_run(&command, NULL, error);
    words_destroy(&command);

    *active = false;
    for (char *rest = listing; rest;) {
        const char *line = strsep(&rest, "\n");
        if (strncmp(line, job, length) == 0 && line[length] == ' ')
            *active |= !is_final(line + length + 1);
    }
    bool answered = listing != NULL;
    free(listing);
    return answered;
}
