#include "linux/threads/thread.h"

#include "base/alloc.h"
#include "linux/state.h"

#include <stdlib.h>
#include <string.h>

void thread_group_init(struct thread_group *group)
{
    TAILQ_INIT(&group->all);
    group->next_id = PROCESS_ID;
}

struct thread *thread_create(struct process *process, const struct thread *parent)
{
    struct thread *thread = xcalloc(1, sizeof *thread);
    thread->process = process;
    thread->state.id = process->threads.next_id++;

    thread->context = -1;

    if (parent) {
        thread->state.registers = parent->state.registers;
        thread->affinity = parent->affinity;
        thread->signals.blocked = parent->signals.blocked;
        memcpy(thread->name, parent->name, sizeof thread->name);
    } else {
        for (unsigned context = 0; context < process->scheduler.context_count; context++)
            CPU_SET(context, &thread->affinity);
    }
    TAILQ_INSERT_TAIL(&process->threads.all, thread, sibling);
    process->threads.count++;
    return thread;
}

void thread_destroy(struct thread *thread)
{
    struct thread_group *group = &thread->process->threads;

    TAILQ_REMOVE(&group->all, thread, sibling);
    group->count--;
    scheduler_forget(thread);
    readiness_forget(thread);
    call_release_file(&thread->call);
    free(thread->wait.files.items);
    signal_queue_destroy(&thread->signals.queue);
    free(thread);
}

void thread_destroy_others(struct process *process, struct thread *survivor)
{
    struct thread *next;
    for (struct thread *thread = TAILQ_FIRST(&process->threads.all); thread; thread = next) {
        next = TAILQ_NEXT(thread, sibling);
        if (thread == survivor)
            continue;
        if (survivor && thread->status == THREAD_RUNNING)
            os_evict(process->multicore, thread->context);
        scheduler_withdraw(thread);
        thread_destroy(thread);
    }
}

void thread_set_name(struct thread *thread, const char *name)
{
    memset(thread->name, 0, sizeof thread->name);
    memcpy(thread->name, name, strnlen(name, sizeof thread->name - 1));
}

struct thread *thread_find(const struct process *process, int id)
{
    struct thread *thread;
    TAILQ_FOREACH (thread, &process->threads.all, sibling)
        if (thread_id(thread) == id && thread->status != THREAD_EXITED)
            return thread;
    return NULL;
}

struct thread *thread_named_by(const struct call *call, uint64_t argument)
{
    int id = (int)argument;
    return id == 0 ? call->thread : thread_find(call->process, id);
}

bool names_this_process(const struct call *call, uint64_t argument)
{
    return (int)argument == PROCESS_ID || thread_named_by(call, argument);
}
