/* Attaches the checker to a run, and puts what it finds into words: a race as a warning at once,
 * and a violation as the reason to stop. */
#pragma once

#include "linux/process.h"
#include "observe/check/checker.h"
#include "sim/host_signals.h"

struct check {
    struct check_listener listener;
    struct checker *checker;
    struct process *process;      /* set once there is one */
    struct host_signals *signals; /* its `pending` is set at a violation */
    char *violation;              /* or NULL */
};

/* There is no checker unless the configuration asks for it. */
void check_init(struct check *check, const struct config *config, struct observers *observers,
                struct host_signals *signals);
void check_destroy(struct check *check);
