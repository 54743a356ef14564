#include "htm/footprint.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define CHUNK_LINES 1024

void footprint_add_copy(struct footprint *footprint, uint64_t *entry, const uint8_t *bytes)
{
    size_t index = footprint->copies++;
    if (index / CHUNK_LINES == footprint->chunk_count) {
        footprint->chunks = array_reserve(footprint->chunks, &footprint->chunk_capacity,
                                          footprint->chunk_count + 1, sizeof *footprint->chunks);
        footprint->chunks[footprint->chunk_count++] =
            xmap(CHUNK_LINES * LINE_BYTES, PROT_READ | PROT_WRITE);
    }
    uint8_t *copy = footprint->chunks[index / CHUNK_LINES] + index % CHUNK_LINES * LINE_BYTES;
    *entry |= (uintptr_t)memcpy(copy, bytes, LINE_BYTES);
}

void footprint_clear(struct footprint *footprint)
{
    map_clear(&footprint->lines);
    footprint->copies = 0;
}

void footprint_destroy(struct footprint *footprint)
{
    for (size_t i = 0; i < footprint->chunk_count; i++)
        munmap(footprint->chunks[i], CHUNK_LINES * LINE_BYTES);
    free(footprint->chunks);
    map_destroy(&footprint->lines);
}
