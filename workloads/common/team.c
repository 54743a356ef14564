#include "common/team.h"

#include "common/verdict.h"

#include <htmrt/htmrt.h>

#include <err.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    STACK_SIZE = 256 * 1024
};

struct team {
    struct options options;
    work_function *work;
    void *shared;
    LINE_ALIGNED pthread_barrier_t barrier;
};

struct member {
    struct worker worker;
    pthread_t thread;
};

static void *run_worker(void *argument)
{
    const struct worker *worker = argument;
    const struct team *team = worker->team;
    bool leads = worker->index == 0;

    worker_barrier(worker);
    if (leads)
        htm_roi_begin();
    if (leads && team->options.empty_region)
        htm_roi_end();
    worker_barrier(worker);

    team->work(worker, team->shared);

    worker_barrier(worker);
    if (leads)
        htm_roi_end();
    /* Keeps the exits of the other threads out of the region. */
    worker_barrier(worker);
    return NULL;
}

static void start_member(struct member *member)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    int error = pthread_create(&member->thread, &attributes, run_worker, &member->worker);
    if (error)
        errx(EXIT_CANNOT_RUN, "cannot start a thread: %s", strerror(error));
    pthread_attr_destroy(&attributes);
}

void team_run(const struct options *options, work_function *work, void *shared)
{
    struct team team = {.options = *options, .work = work, .shared = shared};
    pthread_barrier_init(&team.barrier, NULL, options->threads);
    struct member *members = allocate(options->threads, sizeof *members);
    for (uint64_t i = 0; i < options->threads; i++)
        members[i].worker = (struct worker){.index = i, .team = &team};

    for (uint64_t i = 1; i < options->threads; i++)
        start_member(&members[i]);
    run_worker(&members[0].worker);
    for (uint64_t i = 1; i < options->threads; i++)
        pthread_join(members[i].thread, NULL);

    free(members);
    pthread_barrier_destroy(&team.barrier);
}

struct share worker_share(const struct worker *worker, uint64_t items)
{
    uint64_t threads = worker->team->options.threads;
    return (struct share){items * worker->index / threads, items * (worker->index + 1) / threads};
}

uint64_t largest_share(const struct options *options, uint64_t items)
{
    return (items + options->threads - 1) / options->threads;
}

void worker_barrier(const struct worker *worker)
{
    pthread_barrier_wait(&worker->team->barrier);
}
