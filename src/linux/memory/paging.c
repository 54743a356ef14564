#include "linux/memory/paging.h"

#include "base/alloc.h"
#include "linux/memory/host_mapping.h"
#include "linux/state.h"

#include <inttypes.h>

static const int protection_for[] = {
    [ACCESS_READ] = PROT_ANY,
    [ACCESS_WRITE] = PROT_WRITE,
    [ACCESS_FETCH] = PROT_EXEC,
};

/* Adds the time spent on clearing to `cycles`. */
static enum paging_result map_page(struct process *process, uint64_t address, enum access access,
                                   cycle_t *cycles)
{
    struct multicore *multicore = process->multicore;
    uint64_t page = align_down(address, PAGE_BYTES);
    const struct area *area = areas_find(&process->memory.areas, page);

    if (!area)
        return PAGING_UNMAPPED;
    if (!(area->protection & protection_for[access]))
        return PAGING_FORBIDDEN;
    if (os_page_is_mapped(multicore, page))
        return PAGING_DONE; /* another thread faulted on it first */

    uint8_t *borrowed = area->host ? area->host + (page - area->start) : NULL;
    if (borrowed && !host_mapping_probe(borrowed))
        return PAGING_PAST_END_OF_FILE;
    frame_t frame = physical_allocate(os_physical_memory(multicore), borrowed);
    if (frame == FRAME_NONE)
        return PAGING_OUT_OF_MEMORY;

    os_map_page(multicore, page, frame, area_page_rights(area));
    process->memory.faults++;
    if (!borrowed)
        *cycles += process->config->os.page_clear_cycles;
    return PAGING_DONE;
}

static enum paging_result map_page_for(struct thread *thread, uint64_t address, enum access access)
{
    struct process *process = thread->process;
    enum paging_result result = map_page(process, address, access, &thread->kernel_cycles);

    if (result == PAGING_OUT_OF_MEMORY)
        process_end(process, PROCESS_KILLED, SIGKILL,
                    xasprintf("the program was killed by SIGKILL: it has used all %" PRIu64
                              " KiB of simulated memory; raise the setting memory.size",
                              process->config->memory.size / 1024));
    return result;
}

enum paging_result paging_fault(struct thread *thread, uint64_t address, enum access access)
{
    thread->kernel_cycles += thread->process->config->os.page_fault_cycles;
    return map_page_for(thread, address, access);
}

void paging_populate(struct thread *thread, uint64_t start, uint64_t end)
{
    struct area_span span = areas_overlapping(&thread->process->memory.areas, start, end);

    for (const struct area *area = span.first; area < span.last; area++) {
        uint64_t page = max_u64(start, area->start);
        while (page < min_u64(end, area->end) &&
               map_page_for(thread, page, ACCESS_READ) == PAGING_DONE)
            page += PAGE_BYTES;
    }
}

bool paging_page_in(struct os *os, uint64_t address, enum access access)
{
    cycle_t uncharged = 0;
    return map_page(CONTAINER_OF(os, struct process, os), address, access, &uncharged) ==
           PAGING_DONE;
}
