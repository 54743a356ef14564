#include "objects/blocks.h"

#include "fatal.h"

#include <pthread.h>
#include <sys/mman.h>

enum {
    CHUNK_BYTES = 1 << 20,
    BATCH_BYTES = 128 << 10,
    MAX_DOUBLINGS = 20,
};

/* The surplus, in batches. */
static struct {
    _Alignas(LINE_SIZE) pthread_mutex_t mutex;
    struct free_block *_Atomic batches[BLOCK_CLASSES];
} depot = {.mutex = PTHREAD_MUTEX_INITIALIZER};

void *htmrt_map(size_t bytes)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        htmrt_fatal("there is no memory left for objects");
    return memory;
}

static bool take_batch(struct free_list *list, unsigned class)
{
    if (!depot.batches[class])
        return false;
    pthread_mutex_lock(&depot.mutex);
    struct free_block *batch = depot.batches[class];
    if (batch)
        depot.batches[class] = batch->next_batch;
    pthread_mutex_unlock(&depot.mutex);
    if (!batch)
        return false;

    struct free_block *last = batch;
    for (list->length++; last->next; last = last->next)
        list->length++;
    last->next = list->first;
    list->first = batch;
    return true;
}

static void give_batch(struct free_list *list, unsigned class)
{
    struct free_block *batch = list->first, *last = batch;
    size_t length = 1;
    for (; last->next && length * class_bytes(class) < BATCH_BYTES; last = last->next)
        length++;
    list->first = last->next;
    list->length = list->first ? list->length - length : 0;
    last->next = NULL;

    pthread_mutex_lock(&depot.mutex);
    batch->next_batch = depot.batches[class];
    depot.batches[class] = batch;
    pthread_mutex_unlock(&depot.mutex);
}

size_t htmrt_blocks_refill(struct blocks *blocks, unsigned class, unsigned earlier)
{
    if (take_batch(&blocks->lists[class], class))
        return 0;
    size_t bytes = class_bytes(class) > CHUNK_BYTES ? class_bytes(class) : CHUNK_BYTES;
    bytes <<= earlier < MAX_DOUBLINGS ? earlier : MAX_DOUBLINGS;
    blocks->fresh = htmrt_map(bytes);
    blocks->end = blocks->fresh + bytes;
    return bytes;
}

void htmrt_blocks_free(struct blocks *blocks, void *block, size_t size)
{
    unsigned class = block_class(size);
    struct free_list *list = &blocks->lists[class];
    struct free_block *freed = block;
    ASAN_POISON_MEMORY_REGION(freed + 1, class_bytes(class) - sizeof *freed);
    freed->next = list->first;
    list->first = freed;
    if (++list->length * class_bytes(class) > 2 * BATCH_BYTES)
        give_batch(list, class);
}
