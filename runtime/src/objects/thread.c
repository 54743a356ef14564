#include "objects/thread.h"

#include "fatal.h"
#include "spin.h"

#include <pthread.h>

static struct object_thread unenrolled = {.mode = MODE_UNENROLLED};

_Thread_local struct object_thread *htmrt_self = &unenrolled;
struct thread_list htmrt_threads;

static pthread_key_t exit_key;

static void withdraw(void *record)
{
    struct object_thread *self = record;
    if (in_transaction(self))
        htmrt_fatal("a thread ended inside htm_transact");
    htmrt_self = &unenrolled;
    self->mode = MODE_IDLE;
    self->taken = false;
}

__attribute__((constructor(101))) static void watch_exits(void)
{
    if (pthread_key_create(&exit_key, withdraw) != 0)
        htmrt_fatal("there is no thread-specific key left for the object library");
}

static struct object_thread *take_record(void)
{
    FOR_EACH_THREAD (record)
        if (!record->taken && !atomic_exchange(&record->taken, true))
            return record;

    struct object_thread *record = htmrt_map(sizeof *record);
    record->taken = true;
    add_to_count(record, HTM_OBJECTS_MAPPED_BYTES, sizeof *record);
    record->next = htmrt_threads.first;
    while (!atomic_compare_exchange_weak(&htmrt_threads.first, &record->next, record)) {
    }
    return record;
}

struct object_thread *htmrt_enrol(void)
{
    if (htmrt_self == &unenrolled) {
        htmrt_self = take_record();
        pthread_setspecific(exit_key, htmrt_self);
        htmrt_spin_enrol();
    }
    return htmrt_self;
}

uint64_t htm_objects_count(enum htm_objects_count count)
{
    uint64_t total = 0;
    if ((unsigned)count >= COUNTS)
        htmrt_fatal("htm_objects_count was given a count that does not exist");
    FOR_EACH_THREAD (record)
        total += record->counts[count];
    return total;
}
