/* Memory for atomic sections, and the `prefault` design's view of it. */
#ifndef HTMRT_HEAP_H
#define HTMRT_HEAP_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* A thread-local allocator that takes no lock, and so suits transactions. Blocks are aligned to 16
 * bytes, and outlive their thread. It returns NULL if there is no memory. */
void *htm_allocate(size_t size);

/* Any thread may free a block, with the size that it was asked for with, and will then reuse it. */
void htm_free(void *block, size_t size);

/* Memory that holds nothing yet, and that is handed out from `next` upwards. */
struct htm_heap {
    char *next;
    char *end;
};

/* For a program with its own allocator. Under `prefault`, each outermost section first calls
 * `free_part`, and writes to the start of what it returns for the calling thread. */
void htm_set_prefault_hook(struct htm_heap (*free_part)(void));

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
