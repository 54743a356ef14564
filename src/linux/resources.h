/* Resource limits and usage. They belong to the simulated process: the host's are neither shown
 * nor changed. The limits on the stack, descriptors, threads and queued signals are enforced. */
#pragma once

#include "base/common.h"

struct process;

void resources_init(struct process *process);

uint64_t resources_resident_pages(const struct process *process);
uint64_t resources_peak_pages(const struct process *process);
uint64_t resources_free_bytes(const struct process *process);
uint64_t resources_free_swap_bytes(const struct process *process);
