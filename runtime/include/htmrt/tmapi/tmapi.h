/* Transactions for programs written against the tmapi.h simulator interface, such as STAMP.
 *
 * They are the sections of <htmrt/htmrt.h> under other names, and the two kinds may be mixed. */
#ifndef HTMRT_TMAPI_H
#define HTMRT_TMAPI_H

#include <htmrt/htmrt.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TM_BeginClosed htm_begin
#define TM_EndClosed   htm_end

/* Undoes the outermost section and runs it again. A section that holds the fallback lock cannot be
 * undone, so there the program stops with a message. */
__attribute__((__noreturn__)) void _TM_Abort(void);

/* Does nothing: RTM cannot take a line out of the read set, and keeping it there is always safe. */
static __inline__ void TM_Release(const volatile void *address)
{
    (void)address;
}

#ifdef __cplusplus
}
#endif

#endif
