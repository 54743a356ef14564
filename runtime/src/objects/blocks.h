/* The object library's allocator. Blocks are whole lines, and any thread may free any block.
 *
 * Each thread carves blocks from its own chunk and keeps those that it frees, so taking one needs
 * no lock and no system call, and can be part of a transaction. A thread that frees more than it
 * takes passes the surplus on, and no chunk is mapped while there is such a surplus to use. */
#pragma once

#include "parameters.h"

#include <stddef.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size)   ((void)(address), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)(address), (void)(size))
#endif

enum {
    EXACT_CLASSES = 8, /* a line apart; the rest are powers of two */
    FIRST_POWER = 10,
    BLOCK_CLASSES = EXACT_CLASSES + 41 - FIRST_POWER,
};

struct free_block {
    struct free_block *next;
    struct free_block *next_batch;
};

struct free_list {
    struct free_block *first;
    size_t length; /* too high by one for each exception that has struck within `blocks_take` */
};

struct blocks {
    char *fresh, *end;
    struct free_list lists[BLOCK_CLASSES];
};

static inline unsigned block_class(size_t size)
{
    if (size <= EXACT_CLASSES * LINE_SIZE)
        return (size - 1) / LINE_SIZE;
    return EXACT_CLASSES + (64 - __builtin_clzll(size - 1)) - FIRST_POWER;
}

static inline size_t class_bytes(unsigned class)
{
    return class < EXACT_CLASSES ? (class + 1) * LINE_SIZE
                                 : (size_t)1 << (class - EXACT_CLASSES + FIRST_POWER);
}

/* Keeps stores in the order in which they are written, for code that an exception may cut short. */
static inline void keep_order(void)
{
    atomic_signal_fence(memory_order_seq_cst);
}

/* Puts a block in `*slot`, or returns false if it needs `htmrt_blocks_refill`. If this is cut short
 * with the slot filled, `blocks_still_has` says whose the block is. */
static inline bool blocks_take(struct blocks *blocks, unsigned class, void **slot)
{
    struct free_list *list = &blocks->lists[class];
    struct free_block *block = list->first;
    size_t bytes = class_bytes(class);
    if (block) {
        ASAN_UNPOISON_MEMORY_REGION(block, bytes);
        *slot = block;
        keep_order();
        list->first = block->next;
        keep_order();
        list->length--;
    } else {
        char *fresh = blocks->fresh;
        if ((size_t)(blocks->end - fresh) < bytes)
            return false;
        *slot = fresh;
        keep_order();
        blocks->fresh = fresh + bytes;
    }
    keep_order();
    return true;
}

static inline bool blocks_still_has(const struct blocks *blocks, size_t size, const void *block)
{
    return block == blocks->lists[block_class(size)].first || block == blocks->fresh;
}

/* Zeroed memory from the system. */
void *htmrt_map(size_t bytes);

/* Adds at least one block of the class, and returns the bytes that it has had to map. It maps twice
 * as much for each of the `earlier` chunks that were not enough. */
size_t htmrt_blocks_refill(struct blocks *blocks, unsigned class, unsigned earlier);

void htmrt_blocks_free(struct blocks *blocks, void *block, size_t size);
