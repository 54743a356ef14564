#include "study/sweep/attempt.h"

#include "base/dependent.h"
#include "base/files.h"
#include "study/sweep/recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* How long a simulator that is told to stop may take to write what it has. */
#define GRACE_SECONDS 10

/* The guest starts alike whatever started the sweep: a terminal, nohup or a batch system. */
static bool isolate(const struct attempt *attempt, const char *directory, struct error *error)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGTERM, SIG_DFL);
    int nothing = open("/dev/null", O_RDONLY);
    if (dup2(attempt->output, STDOUT_FILENO) < 0 || dup2(attempt->errors, STDERR_FILENO) < 0 ||
        dup2(nothing, STDIN_FILENO) < 0)
        return file_error("open", "/dev/null", error);
    if (close_range(STDERR_FILENO + 1, UINT_MAX, CLOSE_RANGE_CLOEXEC) != 0) {
        for (int descriptor = STDERR_FILENO + 1; descriptor < FD_SETSIZE; descriptor++)
            fcntl(descriptor, F_SETFD, FD_CLOEXEC);
    }
    return chdir(directory) == 0 || file_error("enter the folder", directory, error);
}

struct simulator {
    struct set_up_sharer sharer;
    const struct spare *spare;
    const struct run_files *files;
    struct input_recorder recorder;
};

static const struct config *share_set_up(struct set_up_sharer *sharer)
{
    const struct simulator *simulator = CONTAINER_OF(sharer, struct simulator, sharer);
    /* One run could change or remove such a file before the next had read it. */
    if (simulator->recorder.written_paths.count > 0)
        return NULL;
    const struct job *job = spare_leave(simulator->spare, simulator->files);
    return job ? &job->config : NULL;
}

__attribute__((noreturn)) static void simulate(const struct attempt *attempt, const struct job *job,
                                               const struct launcher *launcher,
                                               const char *statistics_path,
                                               const struct run_files *files)
{
    struct error error;
    struct simulator simulator = {{share_set_up}, attempt->spare, .files = files};
    input_recorder_init(&simulator.recorder, job->launch);
    bool ok = simulator.recorder.changed ||
              (isolate(attempt, job->launch->directory, &error) &&
               launcher->run(job, statistics_path, &simulator.recorder.watcher,
                             attempt->spare->wanted ? &simulator.sharer : NULL, &error));
    json_t *record = input_recorder_finish(&simulator.recorder);
    if (ok || simulator.recorder.changed)
        json_dumpfd(record, files->descriptors[RUN_INPUTS], JSON_COMPACT);
    if (!ok)
        fprintf(stderr, "htmsim: %s\n", error.message);
    json_decref(record);
    input_recorder_destroy(&simulator.recorder);
    _exit(ok ? 0 : error.status);
}

/* SIGCHLD is blocked. With 0 seconds there is no limit. */
static bool ends_within(pid_t child, uint64_t seconds, const sigset_t *child_ended, int *status)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const struct timespec deadline = {now.tv_sec + (time_t)seconds, now.tv_nsec};
    while (TEMP_FAILURE_RETRY(waitpid(child, status, seconds ? WNOHANG : 0)) == 0) {
        clock_gettime(CLOCK_MONOTONIC, &now);
        int64_t left = (deadline.tv_sec - now.tv_sec) * 1000000000 + deadline.tv_nsec - now.tv_nsec;
        if (left <= 0)
            return false;
        sigtimedwait(child_ended, NULL, &(struct timespec){left / 1000000000, left % 1000000000});
    }
    return true;
}

static void supervise(struct attempt *attempt, pid_t child, const sigset_t *child_ended)
{
    if (ends_within(child, attempt->time_limit, child_ended, &attempt->wait_status))
        return;
    attempt->timed_out = true;
    kill(child, SIGTERM);
    if (ends_within(child, GRACE_SECONDS, child_ended, &attempt->wait_status))
        return;
    kill(child, SIGKILL);
    ends_within(child, 0, child_ended, &attempt->wait_status);
}

bool attempt_run(struct attempt *attempt, const struct job *job, const struct launcher *launcher,
                 struct error *error)
{
    sigset_t child_ended;
    sigemptyset(&child_ended);
    sigaddset(&child_ended, SIGCHLD);
    sigprocmask(SIG_BLOCK, &child_ended, NULL);

    struct memory_file statistics = memory_file_create();
    struct memory_file inputs = memory_file_create();
    struct run_files files = {
        {attempt->output, attempt->errors, statistics.descriptor, inputs.descriptor}};
    pid_t child = spare_start(attempt->spare, job, &files);
    attempt->shared_set_up = child > 0;
    if (!attempt->shared_set_up) {
        if (attempt->leaves_spare)
            spare_expect(attempt->spare, job);
        child = fork_dependent(error);
    }
    if (child == 0)
        simulate(attempt, job, launcher, statistics.path, &files);
    if (child > 0) {
        struct error ignored;
        supervise(attempt, child, &child_ended);
        attempt->statistics = file_read_json(statistics.path, &ignored);
        attempt->record = file_read_json(inputs.path, &ignored);
    }
    spare_collect(attempt->spare);
    close(statistics.descriptor);
    close(inputs.descriptor);
    return child > 0;
}
