#include "memory/physical.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>

#define CHUNK_BYTES (UINT64_C(32) << 20)
#define CHUNK_PAGES (CHUNK_BYTES / PAGE_BYTES)

void physical_init(struct physical_memory *memory, uint64_t size)
{
    *memory = (struct physical_memory){.frame_count = 1, .frame_limit = size / PAGE_BYTES};
}

void physical_destroy(struct physical_memory *memory)
{
    for (size_t i = 0; i < memory->chunk_count; i++)
        xunmap_huge(memory->chunks[i], CHUNK_BYTES);
    free(memory->chunks);
    free(memory->frames);
}

static uint8_t *take_pool_page(struct physical_memory *memory)
{
    size_t page = memory->pool_pages_used++ % CHUNK_PAGES;
    if (page == 0) {
        uint8_t *chunk = xmap_huge(CHUNK_BYTES);
        memory->chunks = array_reserve(memory->chunks, &memory->chunk_capacity,
                                       memory->chunk_count + 1, sizeof *memory->chunks);
        memory->chunks[memory->chunk_count++] = chunk;
    }
    return memory->chunks[memory->chunk_count - 1] + page * PAGE_BYTES;
}

frame_t physical_allocate(struct physical_memory *memory, uint8_t *borrowed)
{
    if (memory->frames_in_use == memory->frame_limit)
        return FRAME_NONE;
    memory->frames_in_use++;

    frame_t number = memory->first_free;
    if (number != FRAME_NONE) {
        memory->first_free = memory->frames[number].next_free;
    } else {
        number = memory->frame_count++;
        memory->frames = array_reserve(memory->frames, &memory->frame_capacity, memory->frame_count,
                                       sizeof *memory->frames);
    }

    struct frame *frame = &memory->frames[number];
    if (borrowed)
        frame->bytes = borrowed;
    else if (frame->own_bytes)
        frame->bytes = memset(frame->own_bytes, 0, PAGE_BYTES);
    else
        frame->bytes = frame->own_bytes = take_pool_page(memory);
    return number;
}

void physical_free(struct physical_memory *memory, frame_t frame)
{
    memory->frames[frame].next_free = memory->first_free;
    memory->first_free = frame;
    memory->frames_in_use--;
}
