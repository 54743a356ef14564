/* The ways into the kernel, and the common way out.
 *
 * Handlers only record what has changed: a signal queued, a pipe written. The consequences for
 * other threads are drawn in one place, `kernel_settle`, so no handler ever runs inside another. */
#pragma once

#include "core/os.h"

struct process;

void kernel_trap(struct os *os, unsigned context, const struct trap *trap);

/* Ends every timer, and every trap but a page fault. Hands out signals and retries the calls whose
 * files are ready. If no thread can run, it waits for the host or else ends the process as
 * deadlocked. */
void kernel_settle(struct process *process);
