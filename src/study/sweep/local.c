#include "study/sweep/local.h"

#include "base/dependent.h"
#include "base/host.h"
#include "base/stop_signals.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define TICK_SECONDS 1

/* Slots, queues and the record are in memory that is shared with the workers. */

/* Jobs with one set-up. A worker serves one queue until it is empty, and several may share it. */
struct queue {
    struct batch batch;
    _Atomic size_t taken;
};

struct slot {
    pid_t worker; /* 0 if there is none */
    struct queue *queue;
    struct error error;
};

struct record {
    _Atomic size_t count;
    const struct job *_Atomic finished[];
};

struct crew {
    struct folder *folder;
    const struct launcher *launcher;
    struct progress_meter *progress;
    struct stop_signals signals;
    struct batch pending; /* not yet in a queue */
    struct queue *next_queue;
    struct record *record;
    size_t counted; /* of the record */
    struct slot *slots;
    size_t slot_count;
    size_t busy;
};

static size_t jobs_left(const struct queue *queue)
{
    return queue ? queue->batch.count - min_u64(queue->taken, queue->batch.count) : 0;
}

/* A set-up that nobody has begun or, at the end, the one with the most left to do. */
static struct queue *choose_queue(struct crew *crew, const struct slot *slot)
{
    struct queue *queue = slot->queue;
    if (jobs_left(queue) > 0) /* its worker was killed */
        return queue;
    struct batch *pending = &crew->pending;
    if (pending->count > 0) {
        queue = crew->next_queue++;
        queue->batch.jobs = pending->jobs;
        for (; pending->count > 0 && pending->jobs[0]->set_up == queue->batch.jobs[0]->set_up;
             pending->jobs++, pending->count--)
            queue->batch.count++;
        return queue;
    }
    for (size_t i = 0; i < crew->slot_count; i++)
        if (jobs_left(crew->slots[i].queue) > jobs_left(queue))
            queue = crew->slots[i].queue;
    return jobs_left(queue) > 0 ? queue : NULL;
}

static bool serve_queue(const struct crew *crew, struct slot *slot)
{
    struct worker worker = {crew->folder, .launcher = crew->launcher};
    struct batch batch = slot->queue->batch;
    bool ok = true;
    for (size_t index; ok && (index = slot->queue->taken++) < batch.count;) {
        ok = worker_do(&worker, batch, index, &slot->error);
        crew->record->finished[crew->record->count++] = batch.jobs[index];
    }
    worker_finish(&worker);
    return ok;
}

static bool start_worker(struct crew *crew, struct slot *slot, struct error *error)
{
    slot->queue = choose_queue(crew, slot);
    if (!slot->queue)
        return true;
    pid_t worker = fork_dependent(error);
    if (worker == 0) {
        stop_signals_release(&crew->signals);
        _exit(!serve_queue(crew, slot));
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
    if (WIFSIGNALED(status) || !slot->error.message[0])
        return true;
    *error = slot->error;
    return false;
}

static void count_finished(struct crew *crew)
{
    const struct record *record = crew->record;
    for (; crew->counted < record->count && record->finished[crew->counted]; crew->counted++)
        folder_count_outcome(crew->folder, record->finished[crew->counted], crew->progress);
}

static bool tend(struct crew *crew, struct error *error)
{
    bool ok = true;
    for (struct slot *slot = crew->slots; ok && slot < crew->slots + crew->slot_count; slot++)
        ok = (!slot->worker || collect_worker(crew, slot, error)) &&
             (slot->worker || start_worker(crew, slot, error));
    count_finished(crew);
    return ok;
}

static bool work(struct crew *crew, struct error *error)
{
    while (tend(crew, error)) {
        if (crew->busy == 0)
            return true;
        progress_meter_show(crew->progress);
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

bool local_run(struct folder *folder, struct batch pending, const struct launcher *launcher,
               size_t workers, struct progress_meter *progress, struct error *error)
{
    struct crew crew = {folder, launcher, progress, .pending = pending,
                        .slot_count = workers ? workers : host_cpu_count()};
    size_t bytes = crew.slot_count * sizeof(struct slot) + pending.count * sizeof(struct queue) +
                   sizeof(struct record) + pending.count * sizeof(void *);
    crew.slots = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (crew.slots == MAP_FAILED)
        fatal("the host is out of memory");
    crew.next_queue = (struct queue *)(crew.slots + crew.slot_count);
    crew.record = (struct record *)(crew.next_queue + pending.count);
    stop_signals_hold(&crew.signals);
    bool ok = work(&crew, error);
    dismiss(&crew);
    count_finished(&crew);
    stop_signals_release(&crew.signals);
    munmap(crew.slots, bytes);
    return ok;
}
