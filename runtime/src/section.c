/* htm_begin and htm_end: nested sections on one lock for the whole process. */
#include "fatal.h"
#include "handler.h"

#include <htmrt/htmrt.h>

static struct fallback_lock global_lock;

/* How many sections this thread is in under the lock. The hardware counts the nesting of
 * transactions, so a section that speculates adds nothing of the runtime's to its write set. */
static _Thread_local unsigned locked_depth;

__attribute__((constructor(101))) static void declare_global_lock(void)
{
    htmrt_lock_declare(&global_lock);
}

void htm_begin(void)
{
    if (locked_depth > 0 || htmrt_enter(&global_lock) == SECTION_LOCKED)
        locked_depth++;
}

void htm_end(void)
{
    if (locked_depth > 0) {
        if (--locked_depth == 0)
            htmrt_lock_release(&global_lock);
    } else if (!htmrt_leave(&global_lock)) {
        htmrt_fatal("htm_end was called with no matching htm_begin");
    }
}
