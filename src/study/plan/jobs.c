#include "study/plan/jobs.h"

#include "base/alloc.h"
#include "base/files.h"
#include "study/support/digest.h"

#include <stdlib.h>

#define OWN_FILE "/proc/self/exe"

bool jobs_init(struct jobs *jobs, struct error *error)
{
    *jobs = (struct jobs){0};
    return digest_file(OWN_FILE, &jobs->simulator) || file_error("read", OWN_FILE, error);
}

struct launch *jobs_add_launch(struct jobs *jobs)
{
    jobs->launches = array_reserve(jobs->launches, &jobs->launch_capacity, jobs->launch_count + 1,
                                   sizeof(void *));
    return jobs->launches[jobs->launch_count++] = pool_array(&jobs->pool, 1, sizeof(struct launch));
}

void jobs_destroy(struct jobs *jobs)
{
    for (size_t i = 0; i < jobs->launch_count; i++) {
        words_destroy(&jobs->launches[i]->arguments);
        words_destroy(&jobs->launches[i]->environment);
    }
    free(jobs->launches);
    pool_destroy(&jobs->pool);
}

void job_settings(const struct job *job, struct words *assignments)
{
    struct config defaults = config_default();
    for (const struct setting *setting = setting_table; setting < setting_table + setting_count;
         setting++) {
        if (setting_value(setting, &job->config) != setting_value(setting, &defaults))
            words_format(assignments, "%s=%s", setting->name,
                         setting_format(setting, &job->config).text);
    }
}

static void add_options(struct words *arguments, const char *option, const struct words *values)
{
    for (size_t i = 0; i < values->count; i++)
        words_format(arguments, "%s=%s", option, values->items[i]);
}

void job_arguments(const struct job *job, struct words *arguments)
{
    struct words settings = {0};
    job_settings(job, &settings);
    add_options(arguments, "--set", &settings);
    words_destroy(&settings);
    add_options(arguments, "--env", &job->launch->environment);
    if (*job->launch->workload)
        words_format(arguments, "--workload=%s", job->launch->workload);
    words_add(arguments, "--");
    words_extend(arguments, job->launch->arguments.items);
}
