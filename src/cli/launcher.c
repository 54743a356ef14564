#include "cli/launcher.h"

#include "base/alloc.h"
#include "cli/environment.h"
#include "cli/path_search.h"
#include "cli/run.h"
#include "cli/workloads.h"

#include <libgen.h>
#include <stdlib.h>

static char *resolve(struct launch *launch, bool inherit_environment, struct error *error)
{
    char **variables = environment_build(&launch->environment, inherit_environment, error);
    if (!variables)
        return NULL;
    struct words environment = {0};
    for (char **variable = variables; *variable; variable++) {
        if (!environment_is_fixed(*variable))
            words_add(&environment, *variable);
    }
    free(variables);
    words_destroy(&launch->environment);
    launch->environment = environment;
    if (*launch->workload)
        return workload_path(launch->workload, error);
    return path_search(launch->arguments.items[0], error);
}

static bool run(const struct job *job, const char *statistics_path, struct file_watcher *watcher,
                struct set_up_sharer *sharer, struct error *error)
{
    /* The job holds all that the guest inherits, and its program must be found where it was. */
    char *file = xstrdup(job->launch->file);
    clearenv();
    setenv("PATH", dirname(file), true);
    free(file);

    struct words arguments = {0};
    words_add(&arguments, "--quiet");
    words_format(&arguments, "--stats=%s", statistics_path);
    job_arguments(job, &arguments);
    int status = 0;
    bool ok = run_watched(arguments.items, watcher, sharer, &status, error);
    words_destroy(&arguments);
    return ok;
}

const struct launcher run_launcher = {resolve, run};
