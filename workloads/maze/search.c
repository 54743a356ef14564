#include "search.h"

#include <string.h>

enum {
    DIRECTIONS = 5
};

static uint32_t neighbour(uint32_t side, uint32_t cell, unsigned direction)
{
    switch (direction) {
    case 0:
        return cell + LAYERS;
    case 1:
        return cell - LAYERS;
    case 2:
        return cell + LAYERS * side;
    case 3:
        return cell - LAYERS * side;
    default:
        return cell ^ 1;
    }
}

struct search search_create(uint32_t side)
{
    return (struct search){
        .side = side,
        .labels = allocate(board_cells(side), sizeof(uint32_t)),
        .queue = allocate(board_cells(side), sizeof(uint32_t)),
    };
}

/* Moves the origin past every label in use. That is what spares most searches from clearing the
 * labels, which alone would overflow any cache. */
static uint32_t next_origin(struct search *search)
{
    uint32_t cells = board_cells(search->side);
    if (search->origin > UINT32_MAX - 2 * cells) {
        memset(search->labels, 0, cells * sizeof *search->labels);
        search->origin = 0;
    }
    return search->origin += cells;
}

bool search_connects(struct search *search, const struct wire *wire, cell_t passable)
{
    const uint32_t origin = next_origin(search), side = search->side, target = wire->target;
    uint32_t *labels = search->labels;
    uint32_t *head = search->queue, *tail = search->queue;
    labels[wire->source] = origin;
    *tail++ = wire->source;
    while (head < tail) {
        uint32_t cell = *head++;
        if (cell == target)
            return true;
#pragma GCC unroll DIRECTIONS
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            uint32_t next = neighbour(side, cell, direction);
            if (labels[next] < origin &&
                (wire->board[next] == passable || wire->board[next] == wire->name)) {
                labels[next] = labels[cell] + 1;
                *tail++ = next;
            }
        }
    }
    return false;
}

static uint32_t step_back(const struct search *search, uint32_t cell)
{
    for (unsigned direction = 0;; direction++) {
        uint32_t previous = neighbour(search->side, cell, direction);
        if (search->labels[previous] == search->labels[cell] - 1)
            return previous;
    }
}

uint32_t search_claim_path(const struct search *search, const struct wire *wire)
{
    for (uint32_t cell = wire->target; cell != wire->source; cell = step_back(search, cell))
        wire->board[cell] = wire->name;
    return search->labels[wire->target] - search->origin + 1;
}
