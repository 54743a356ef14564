#include "linux/signals/queue.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>

siginfo_t signal_info(int signal, int code)
{
    siginfo_t info;
    memset(&info, 0, sizeof info);
    info.si_signo = signal;
    info.si_code = code;
    return info;
}

void signal_queue_add(struct signal_queue *queue, const siginfo_t *info)
{
    if (!is_real_time_signal(info->si_signo) && (queue->pending & SIGNAL_BIT(info->si_signo)))
        return;
    queue->items = array_reserve(queue->items, &queue->capacity, queue->count + 1, sizeof *info);
    queue->items[queue->count++] = *info;
    queue->pending |= SIGNAL_BIT(info->si_signo);
}

siginfo_t signal_queue_take(struct signal_queue *queue, int signal)
{
    size_t index = 0;
    while (queue->items[index].si_signo != signal)
        index++;
    siginfo_t info = queue->items[index];

    queue->count--;
    memmove(&queue->items[index], &queue->items[index + 1], (queue->count - index) * sizeof info);
    queue->pending = 0;
    for (size_t i = 0; i < queue->count; i++)
        queue->pending |= SIGNAL_BIT(queue->items[i].si_signo);
    return info;
}

void signal_queue_discard(struct signal_queue *queue, int signal)
{
    while (queue->pending & SIGNAL_BIT(signal))
        signal_queue_take(queue, signal);
}

siginfo_t *signal_queue_find_timer(const struct signal_queue *queue, int timer_id)
{
    for (size_t i = 0; i < queue->count; i++)
        if (queue->items[i].si_code == SI_TIMER && queue->items[i].si_timerid == timer_id)
            return &queue->items[i];
    return NULL;
}

void signal_queue_destroy(struct signal_queue *queue)
{
    free(queue->items);
}
