#include <tmapi.h>

#include "fatal.h"
#include "handler.h"

void _TM_Abort(void)
{
    if (htmrt_is_speculating())
        _xabort(ABORT_RESTART);
    htmrt_fatal("_TM_Abort was called under the fallback lock or outside any section, "
                "where nothing can be undone");
}
