#include "holds.h"

#include "mapping.h"

#include <string.h>

enum {
    USUAL_HOLDS = 15
};

/* The count and the first three holds share a line. */
static _Thread_local struct {
    _Alignas(LINE_SIZE) uint32_t count;
    uint32_t capacity;   /* of `mapped` */
    struct hold *mapped; /* in place of `usual`, from when that is full until none is left */
    struct hold usual[USUAL_HOLDS];
} holds;

static struct hold *first(void)
{
    return holds.mapped ?: holds.usual;
}

static void move_to(struct hold *mapped, uint32_t capacity)
{
    if (holds.mapped)
        munmap(holds.mapped, holds.capacity * sizeof *mapped);
    holds.mapped = mapped;
    holds.capacity = capacity;
}

struct hold *holds_find(const struct side_lock *lock)
{
    struct hold *list = first();
    for (uint32_t i = holds.count; i-- > 0;)
        if (list[i].lock == lock)
            return &list[i];
    return NULL;
}

struct hold *holds_last(void)
{
    return holds.count ? &first()[holds.count - 1] : NULL;
}

void holds_add(struct side_lock *lock, enum use use, unsigned parts)
{
    if (holds.count == (holds.mapped ? holds.capacity : USUAL_HOLDS)) {
        uint32_t capacity = 16 * holds.count;
        struct hold *mapped = map_zeroed(capacity * sizeof *mapped);
        move_to(memcpy(mapped, first(), holds.count * sizeof *mapped), capacity);
    }
    first()[holds.count++] = (struct hold){lock, 1, use, parts};
}

void holds_remove(struct hold *hold)
{
    *hold = first()[--holds.count];
    if (holds.count == 0 && holds.mapped)
        move_to(NULL, 0);
}
