#include "htm/footprint.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define CHUNK_LINES 1024

uint8_t *footprint_write(struct footprint *footprint, line_t line, const uint8_t *bytes)
{
    size_t index = footprint->written++;
    if (index / CHUNK_LINES == footprint->chunk_count) {
        footprint->chunks = array_reserve(footprint->chunks, &footprint->chunk_capacity,
                                          footprint->chunk_count + 1, sizeof *footprint->chunks);
        footprint->chunks[footprint->chunk_count++] =
            xmap(CHUNK_LINES * LINE_BYTES, PROT_READ | PROT_WRITE);
    }
    uint8_t *copy = footprint->chunks[index / CHUNK_LINES] + index % CHUNK_LINES * LINE_BYTES;
    *map_insert(&footprint->lines, line) = (uintptr_t)copy;
    return memcpy(copy, bytes, LINE_BYTES);
}

bool footprint_conflicts(const struct footprint *footprint, line_t first, uint64_t count,
                         bool write)
{
    for (line_t line = first; line < first + count; line++) {
        const uint64_t *copy = map_find(&footprint->lines, line);
        if (copy && (write || *copy))
            return true;
    }
    return false;
}

void footprint_clear(struct footprint *footprint)
{
    map_clear(&footprint->lines);
    footprint->written = 0;
}

void footprint_destroy(struct footprint *footprint)
{
    for (size_t i = 0; i < footprint->chunk_count; i++)
        munmap(footprint->chunks[i], CHUNK_LINES * LINE_BYTES);
    free(footprint->chunks);
    map_destroy(&footprint->lines);
}
