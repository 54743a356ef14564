#include "study/sweep/local.h"

#include "base/alloc.h"
#include "study/sweep/attempt.h"
#include "study/sweep/stop_signals.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define TICK_SECONDS 1

/* It is in memory that is shared with the worker, which leaves its error here. */
struct slot {
    pid_t worker; /* 0 if there is none */
    struct batch batch;
    struct error error;
};

struct crew {
    struct folder *folder;
    const struct launcher *launcher;
    struct sweep_progress *progress;
    struct stop_signals signals;
    struct batch pending;
    struct slot *slots;
    size_t slot_count;
    size_t busy;
};

/* Each job does its own set-up, so nothing is gained by giving a worker more than one. */
static struct batch take_batch(struct batch *pending)
{
    pending->count--;
    return (struct batch){pending->jobs++, 1};
}

static bool start_worker(struct crew *crew, struct slot *slot, struct error *error)
{
    slot->batch = take_batch(&crew->pending);
    pid_t worker = fork_dependent(error);
    if (worker == 0) {
        stop_signals_release(&crew->signals);
        _exit(!worker_run(crew->folder, slot->batch, crew->launcher, &slot->error));
    }
    if (worker < 0)
        return false;
    slot->worker = worker;
    crew->busy++;
    return true;
}

/* A worker that was killed leaves its run missing, for the next sweep to do. */
static bool collect_worker(struct crew *crew, struct slot *slot, struct error *error)
{
    int status = 0;
    if (waitpid(slot->worker, &status, WNOHANG) <= 0)
        return true;
    slot->worker = 0;
    crew->busy--;
    for (size_t i = 0; i < slot->batch.count; i++)
        sweep_progress_count(crew->progress, crew->folder, slot->batch.jobs[i]);
    if (WIFSIGNALED(status) || !slot->error.message[0])
        return true;
    *error = slot->error;
    return false;
}

static bool tend(struct crew *crew, struct error *error)
{
    for (struct slot *slot = crew->slots; slot < crew->slots + crew->slot_count; slot++) {
        if ((slot->worker && !collect_worker(crew, slot, error)) ||
            (!slot->worker && crew->pending.count > 0 && !start_worker(crew, slot, error)))
            return false;
    }
    return true;
}

static bool work(struct crew *crew, struct error *error)
{
    while (tend(crew, error)) {
        if (crew->busy == 0)
            return true;
        sweep_progress_show(crew->progress);
        int stop = stop_signals_wait(&crew->signals, TICK_SECONDS);
        if (stop)
            return error_set(error, STATUS_SIGNAL_BASE + stop, "stopped by SIG%s",
                             sigabbrev_np(stop));
    }
    return false;
}

static void dismiss(const struct crew *crew)
{
    for (const struct slot *slot = crew->slots; slot < crew->slots + crew->slot_count; slot++) {
        if (slot->worker) {
            kill(slot->worker, SIGKILL);
            waitpid(slot->worker, NULL, 0);
        }
    }
}

static size_t usable_cpus(void)
{
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) == 0)
        return CPU_COUNT(&cpus);
    return max_u64(sysconf(_SC_NPROCESSORS_ONLN), 1);
}

bool local_run(struct folder *folder, struct batch pending, const struct launcher *launcher,
               size_t workers, struct sweep_progress *progress, struct error *error)
{
    struct crew crew = {folder, launcher, progress, .pending = pending,
                        .slot_count = workers ? workers : usable_cpus()};
    size_t bytes = crew.slot_count * sizeof(struct slot);
    crew.slots = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (crew.slots == MAP_FAILED)
        fatal("the host is out of memory");
    stop_signals_hold(&crew.signals);
    bool ok = work(&crew, error);
    dismiss(&crew);
    stop_signals_release(&crew.signals);
    munmap(crew.slots, bytes);
    return ok;
}
