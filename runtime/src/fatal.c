#include "fatal.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void htmrt_fatal(const char *message)
{
    /* Not through `stderr`, whose lock may belong to a thread that waits for this section. */
    dprintf(STDERR_FILENO, "htmrt: %s\n", message);
    abort();
}
