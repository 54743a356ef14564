#include "common/memory.h"

#include "common/verdict.h"

#include <htmrt/heap.h>

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static size_t whole_lines(size_t size)
{
    return (size + LINE_SIZE - 1) / LINE_SIZE * LINE_SIZE;
}

void *allocate(size_t count, size_t size)
{
    size_t bytes = whole_lines(count * size);
    void *memory = aligned_alloc(LINE_SIZE, bytes);
    if (!memory)
        err(EXIT_CANNOT_RUN, "cannot allocate %zu bytes", bytes);
    return memset(memory, 0, bytes);
}

static _Thread_local struct pool *adopted;

void pool_adopt(struct pool *pool)
{
    adopted = pool;
}

static struct htm_heap free_part(void)
{
    return adopted ? (struct htm_heap){adopted->fresh, adopted->end} : (struct htm_heap){0};
}

struct pool *pools_create(size_t count, size_t capacity, size_t item_size)
{
    htm_set_prefault_hook(free_part);
    struct pool *pools = allocate(count, sizeof *pools);
    item_size = whole_lines(item_size);
    for (size_t i = 0; i < count; i++) {
        void *memory = mmap(NULL, capacity * item_size, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (memory == MAP_FAILED)
            err(EXIT_CANNOT_RUN, "cannot map %zu bytes", capacity * item_size);
        pools[i] = (struct pool){
            .fresh = memory, .end = (char *)memory + capacity * item_size, .item_size = item_size};
    }
    return pools;
}

void *pool_take(struct pool *pool)
{
    void *item = pool->recycled;
    if (item) {
        memcpy(&pool->recycled, item, sizeof pool->recycled);
        return item;
    }
    item = pool->fresh;
    pool->fresh += pool->item_size;
    return item;
}

void pool_recycle(struct pool *pool, void *item)
{
    memcpy(item, &pool->recycled, sizeof pool->recycled);
    pool->recycled = item;
}
