/* One Linux process on the simulated machine: its program, memory, threads, files and signals.
 *
 * The process attaches itself to the machine as its operating system, and halts the machine when
 * it ends. All that the guest can see of time, identity and randomness comes from the simulation;
 * only its files are the host's. */
#pragma once

#include "base/file_watcher.h"
#include "config/config.h"
#include "core/os.h"
#include "linux/loader/preload.h"

#include <signal.h>

struct process_options {
    const struct config *config;
    const char *path;
    char *const *argv;
    char *const *envp;
    struct preload preload;
    /* Set by a host signal handler. A wait for host input ends and halts the machine if it is. */
    const volatile sig_atomic_t *stop_requested;
    /* Called for the first program and after each `execve`, before the program runs. */
    void (*program_loaded)(void *listener, bool marks_region);
    void *listener;
    /* If not NULL, called before the guest uses a descriptor that may be the user's terminal. */
    void (*hide_progress)(void);
    struct file_watcher *file_watcher; /* or NULL */
};

enum process_state {
    PROCESS_RUNNING,
    PROCESS_EXITED,
    PROCESS_KILLED,
    PROCESS_DEADLOCKED,
};

struct process_outcome {
    enum process_state state;
    int code;                /* the exit status, or the fatal signal */
    const char *explanation; /* the crash or the deadlock in words, or NULL */
};

struct process;

/* Loads the program and starts its first thread on context 0. Returns NULL if it cannot run. */
struct process *process_create(struct multicore *multicore, const struct process_options *options,
                               struct error *error);

/* The explanation lasts as long as the process. */
struct process_outcome process_outcome(const struct process *process);

/* Whether copies of the simulator could each go on from here, one after another, given their own
 * inherited files and the present offsets of the others. */
bool process_can_be_copied(const struct process *process);

void process_destroy(struct process *process);
