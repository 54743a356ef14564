/* LogTM's software: each thread's undo log, and the handler that walks it. */
#pragma once

/* Gives this thread its log, the first time. */
void htmrt_provide_undo_log(void);
