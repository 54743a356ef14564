/* Turns each point of a plan into a job. */
#include "base/files.h"
#include "base/map.h"
#include "config/designs.h"
#include "study/plan/jobs.h"
#include "study/plan/point.h"
#include "study/support/digest.h"
#include "study/support/escape.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct expansion {
    struct point point;
    const struct launcher *launcher;
    struct jobs *jobs;
    struct map launches;     /* by the digest of what was asked for */
    struct map file_digests; /* by the digest of the path */
};

static void add_filled(struct point *point, const struct words *templates, struct words *words)
{
    for (size_t i = 0; i < templates->count; i++) {
        char *word = point_fill(point, templates->items[i]);
        words_add(words, word);
        free(word);
    }
}

static uint64_t digest_launch(const struct launch *launch)
{
    uint64_t digest = digest_text(digest_text(0, launch->workload), launch->directory);
    return digest_words(digest_words(digest, &launch->arguments), &launch->environment);
}

/* Leaves the process in the launch's directory. */
static bool resolve(struct expansion *expansion, struct launch *launch, struct error *error)
{
    struct pool *pool = &expansion->jobs->pool;
    if (chdir(launch->directory) != 0)
        return file_error("enter the folder", launch->directory, error);
    launch->directory = pool_keep(pool, getcwd(NULL, 0));
    if (!launch->directory)
        return file_error("find", ".", error);

    char *path =
        expansion->launcher->resolve(launch, expansion->point.plan->inherit_environment, error);
    if (!path)
        return false;
    launch->file = pool_keep(pool, path_from(launch->directory, path));
    free(path);

    uint64_t *content = map_insert(&expansion->file_digests, digest_text(0, launch->file));
    if (!*content && !digest_file(launch->file, content))
        return file_error("read", launch->file, error);
    launch->content = *content;
    launch->digest = digest_number(digest_text(digest_launch(launch), launch->file), *content);
    return true;
}

static const struct launch *find_launch(struct expansion *expansion, struct error *error)
{
    struct point *point = &expansion->point;
    const struct part *program = point->program;
    char *relative = point_fill(point, program->directory ? program->directory : ".");
    char *directory = path_from(point->plan->directory, relative);
    struct launch wanted = {.workload = program->workload ? program->workload : "",
                            .directory = directory};
    add_filled(point, &program->arguments, &wanted.arguments);
    add_filled(point, &point->variant->arguments, &wanted.arguments);
    add_filled(point, &point->plan->environment, &wanted.environment);
    add_filled(point, &program->environment, &wanted.environment);
    add_filled(point, &point->variant->environment, &wanted.environment);

    uint64_t *known = map_insert(&expansion->launches, digest_launch(&wanted));
    bool ok = true;
    if (*known) {
        words_destroy(&wanted.arguments);
        words_destroy(&wanted.environment);
    } else {
        struct launch *launch = jobs_add_launch(expansion->jobs);
        *launch = wanted;
        *known = (uintptr_t)launch;
        ok = resolve(expansion, launch, error) || plan_blame(point->plan, program->line, error);
    }
    free(directory);
    free(relative);
    return ok ? (const struct launch *)*known : NULL;
}

static void name_job(struct jobs *jobs, struct job *job)
{
    job->set_up = digest_number(jobs->simulator, job->launch->digest);
    uint64_t rest = 0;
    for (size_t i = 0; i < setting_count; i++) {
        uint64_t *digest = setting_shapes_set_up(&setting_table[i]) ? &job->set_up : &rest;
        *digest = digest_number(*digest, setting_value(&setting_table[i], &job->config));
    }

    const struct config *config = &job->config;
    struct short_text program = escape_file_name(basename(job->launch->file));
    job->name =
        pool_text(&jobs->pool, "%s-%.60s-c%" PRIu64 "-s%" PRIu64 "-%016" PRIx64,
                  *program.text ? program.text : "program", design_format(config->htm.design).text,
                  config->machine.cores, config->simulator.seed, digest_number(job->set_up, rest));
}

static bool expand_point(struct expansion *expansion, size_t index, struct error *error)
{
    struct job *job = &expansion->jobs->items[index];
    if (!point_select(&expansion->point, index, error) ||
        !(job->launch = find_launch(expansion, error)))
        return false;
    job->config = expansion->point.config;
    job->labels = pool_keep(&expansion->jobs->pool, point_labels(&expansion->point));
    name_job(expansion->jobs, job);
    return true;
}

bool jobs_expand(const struct plan *plan, const struct launcher *launcher, struct jobs *jobs,
                 struct error *error)
{
    if (!jobs_init(jobs, error) || !point_count(plan, &jobs->count, error))
        return false;
    int here = open(".", O_PATH | O_CLOEXEC);
    if (here < 0)
        return file_error("open", ".", error);
    jobs->items = pool_array(&jobs->pool, jobs->count, sizeof(struct job));
    struct expansion expansion = {
        .point = {plan, .values = pool_array(&jobs->pool, plan->axes.count, sizeof(char *))},
        .launcher = launcher,
        .jobs = jobs,
    };
    bool ok = true;
    for (size_t i = 0; ok && i < jobs->count; i++)
        ok = expand_point(&expansion, i, error);
    if (fchdir(here) != 0)
        ok = file_error("return to", ".", error);
    close(here);
    map_destroy(&expansion.launches);
    map_destroy(&expansion.file_digests);
    return ok;
}
