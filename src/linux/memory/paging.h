/* Demand paging: a page gets its frame when it is first touched, by the guest or by the kernel on
 * its behalf. Past memory.size, pages are swapped out, and the next touch of one is a major fault.
 * A process that outgrows the swap space too is killed. */
#pragma once

#include "core/os.h"

struct thread;

enum paging_result {
    PAGING_DONE,
    PAGING_UNMAPPED,
    PAGING_FORBIDDEN,
    PAGING_PAST_END_OF_FILE,
    PAGING_OUT_OF_MEMORY, /* the process has been killed */
};

/* Serves a fault at any address, and charges the thread for it. */
enum paging_result paging_fault(struct thread *thread, uint64_t address, enum access access);

enum paging_result paging_fault_on_trap(struct thread *thread, const struct trap *trap);

/* Makes the pages of a range ready for any access that they allow. The thread pays for clearing
 * them, but for no faults. */
void paging_populate(struct thread *thread, uint64_t start, uint64_t end);

/* The `page_in` of `struct os`. */
bool paging_page_in(struct os *os, uint64_t address, enum access access);
