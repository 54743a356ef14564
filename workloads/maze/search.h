/* Shortest paths on a two-layer board, by Lee's breadth-first wave.
 *
 * A search reads the board around its source, and writes about eight bytes of its own for each
 * cell that the wave reaches. */
#pragma once

#include "common/memory.h"

#include <stdbool.h>
#include <stdint.h>

/* A board is an array of these. Other values name the wire that runs through the cell. */
typedef uint16_t cell_t;
enum {
    CELL_FREE = 0,
    CELL_WALL = UINT16_MAX
};

enum {
    LAYERS = 2
};

/* A board has `side` by `side` cells in each layer, of which the outermost are walls. The layers
 * are interleaved, so that a cell's neighbour in the other layer differs in the lowest bit. */
static inline uint32_t cell_index(uint32_t side, uint32_t x, uint32_t y, uint32_t layer)
{
    return (y * side + x) * LAYERS + layer;
}

static inline uint32_t board_cells(uint32_t side)
{
    return side * side * LAYERS;
}

struct wire {
    LINE_ALIGNED cell_t *board;
    uint32_t source, target; /* cells that hold `name` from the start */
    uint32_t length;         /* in cells, or 0 if it is not routed */
    cell_t name;
};

/* One thread's working memory. */
struct search {
    LINE_ALIGNED uint32_t side;
    uint32_t origin; /* the source's label; lower labels are left from earlier searches */
    uint32_t *labels;
    uint32_t *queue;
};

struct search search_create(uint32_t side);

/* Whether the wire's ends are joined by its own cells and by cells that hold `passable`. */
bool search_connects(struct search *search, const struct wire *wire, cell_t passable);

/* Claims the path that `search_connects` has just found, and returns its length. */
uint32_t search_claim_path(const struct search *search, const struct wire *wire);
