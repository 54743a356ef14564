#include "observe/origins.h"

struct search {
    struct origin_frames *frames;
    const struct code *innermost;
};

void origins_init(struct origins *origins, struct inspector *inspector)
{
    *origins = (struct origins){inspector, TABLE_OF(struct origin)};
}

void origins_destroy(struct origins *origins)
{
    table_destroy(&origins->table);
}

static bool collect(void *argument, const struct call_frame *frame)
{
    struct search *search = argument;
    struct origin_frames *frames = search->frames;
    if (!search->innermost)
        search->innermost = frame->code;
    if (frame->code->library || frame->code->role == ROLE_WRAPPER)
        return true;
    frames->frames[frames->count++] = *frame;
    return frame->code->role != ROLE_OWNER && frames->count < ORIGIN_FRAMES;
}

const struct origin *origins_begin(struct origins *origins, unsigned context,
                                   struct origin_frames *frames)
{
    struct search search = {.frames = frames};
    frames->count = 0;
    origins->inspector->walk(origins->inspector, context, collect, &search);
    struct origin origin = {.key.codes = {search.innermost}};
    for (unsigned i = 0; i < frames->count; i++)
        origin.key.codes[i] = frames->frames[i].code;
    return table_insert(&origins->table, &origin.key);
}

/* A frame that has returned can leave its return address on the stack, so the search goes inwards.
 * If even the outermost has gone, nothing is learned: the thread may have switched stacks. */
void origins_end(struct origins *origins, unsigned context, const struct origin_frames *frames,
                 bool finished)
{
    if (frames->count == 0 || frames->frames[0].code->role != ROLE_UNKNOWN)
        return;
    unsigned owner = frames->count;
    while (owner > 0 &&
           origins->inspector->is_live(origins->inspector, context, &frames->frames[owner - 1]))
        owner--;
    if (owner == frames->count)
        return;
    for (unsigned i = 0; i < owner; i++)
        frames->frames[i].code->role = ROLE_WRAPPER;
    if (finished)
        frames->frames[owner].code->role = ROLE_OWNER;
}

const struct code *origin_code(const struct origin *origin)
{
    const struct code *const *codes = origin->key.codes;
    size_t i = 0;
    while (codes[i]->role == ROLE_WRAPPER && i + 1 < ORIGIN_FRAMES && codes[i + 1])
        i++;
    return codes[i];
}
