#include "base/event_queue.h"

#include <assert.h>

#define WORDS (EVENT_WHEEL_SLOTS / 64)

static bool fits_wheel(const struct event_queue *queue, cycle_t time)
{
    return time - queue->now < EVENT_WHEEL_SLOTS;
}

static void insert(struct event_queue *queue, struct event *event)
{
    struct event **link = &queue->distant;
    if (fits_wheel(queue, event->time)) {
        unsigned slot = event->time % EVENT_WHEEL_SLOTS;
        queue->occupied[slot / 64] |= UINT64_C(1) << (slot % 64);
        link = &queue->wheel[slot];
    }
    while (*link && (*link)->time < event->time)
        link = &(*link)->next;
    while (*link && (*link)->time == event->time && (*link)->rank <= event->rank)
        link = &(*link)->next;
    event->next = *link;
    *link = event;
}

void event_post(struct event_queue *queue, struct event *event, cycle_t time)
{
    assert(!event->posted && time >= queue->now);
    event->posted = true;
    event->time = time;
    insert(queue, event);
}

static void release_slot_if_empty(struct event_queue *queue, unsigned slot)
{
    queue->occupied[slot / 64] &= ~((uint64_t)!queue->wheel[slot] << (slot % 64));
}

void event_cancel(struct event_queue *queue, struct event *event)
{
    if (!event->posted)
        return;
    unsigned slot = event->time % EVENT_WHEEL_SLOTS;
    struct event **link = fits_wheel(queue, event->time) ? &queue->wheel[slot] : &queue->distant;
    while (*link != event)
        link = &(*link)->next;
    *link = event->next;
    event->posted = false;
    release_slot_if_empty(queue, slot);
}

cycle_t event_queue_next_time(const struct event_queue *queue)
{
    unsigned slot = queue->now % EVENT_WHEEL_SLOTS;
    uint64_t bits = queue->occupied[slot / 64] >> (slot % 64);
    if (bits)
        return queue->now + (cycle_t)__builtin_ctzll(bits);
    for (unsigned word = 1; word <= WORDS; word++) {
        bits = queue->occupied[(slot / 64 + word) % WORDS];
        if (bits)
            return align_down(queue->now, 64) + 64 * word + (cycle_t)__builtin_ctzll(bits);
    }
    return queue->distant ? queue->distant->time : CYCLE_NEVER;
}

bool event_queue_step(struct event_queue *queue)
{
    cycle_t time = event_queue_next_time(queue);
    if (time == CYCLE_NEVER)
        return false;
    queue->now = time;
    while (queue->distant && fits_wheel(queue, queue->distant->time)) {
        struct event *near = queue->distant;
        queue->distant = near->next;
        insert(queue, near);
    }

    unsigned slot = time % EVENT_WHEEL_SLOTS;
    struct event *event = queue->wheel[slot];
    queue->wheel[slot] = event->next;
    release_slot_if_empty(queue, slot);
    event->posted = false;
    event->fire(event);
    return true;
}
