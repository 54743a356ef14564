#include "observe/inspector.h"

static bool visit_frame(void *search, const struct call_frame *frame)
{
    return spot_search_step(search, frame->code);
}

struct spot inspector_spot(struct inspector *inspector, unsigned context)
{
    struct spot_search search = {0};
    inspector->walk(inspector, context, visit_frame, &search);
    return spot_search_result(&search);
}
