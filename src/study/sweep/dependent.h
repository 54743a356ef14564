/* Ties a new process to its parent, so that a sweep leaves nothing running however it ends. */
#pragma once

#include "base/error.h"

#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

/* It exits at once if `parent` has died already. */
static inline void die_with(pid_t parent)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(STATUS_ERROR);
}
