/* A maze router. One transaction finds a path for a wire and claims its cells.
 *
 * The search's working memory is private, but the hardware cannot know that. The write set grows
 * with the square of the wire's length, and a long wire's overflows a 32 KiB cache. */
#include "common/workload.h"
#include "search.h"

#include <err.h>

struct maze {
    LINE_ALIGNED struct options options;
    uint64_t wire_count, wires_per_board, side, span;
    struct wire *wires;
    struct search *searches;
};

static cell_t *make_board(uint32_t side)
{
    cell_t *board = allocate(board_cells(side), sizeof *board);
    for (uint32_t layer = 0; layer < LAYERS; layer++) {
        for (uint32_t i = 0; i < side; i++) {
            board[cell_index(side, i, 0, layer)] = CELL_WALL;
            board[cell_index(side, i, side - 1, layer)] = CELL_WALL;
            board[cell_index(side, 0, i, layer)] = CELL_WALL;
            board[cell_index(side, side - 1, i, layer)] = CELL_WALL;
        }
    }
    return board;
}

/* A coordinate inside the walls, and no further than `span` from `from`. */
static uint32_t coordinate_near(const struct maze *maze, uint64_t from, struct random *random)
{
    uint64_t low = from > maze->span ? from - maze->span : 1;
    uint64_t high = from + maze->span < maze->side - 1 ? from + maze->span : maze->side - 2;
    return low + random_below(random, high - low + 1);
}

static void place_ends(const struct maze *maze, struct wire *wire, struct random *random)
{
    do {
        uint32_t x = 1 + random_below(random, maze->side - 2);
        uint32_t y = 1 + random_below(random, maze->side - 2);
        wire->source = cell_index(maze->side, x, y, 0);
        x = coordinate_near(maze, x, random);
        y = coordinate_near(maze, y, random);
        wire->target = cell_index(maze->side, x, y, 1);
    } while (wire->board[wire->source] != CELL_FREE || wire->board[wire->target] != CELL_FREE);
    wire->board[wire->source] = wire->board[wire->target] = wire->name;
}

static void make_maze(struct maze *maze)
{
    struct random random = random_stream(maze->options.seed, INPUT_STREAM);
    maze->wires = allocate(maze->wire_count, sizeof *maze->wires);
    for (uint64_t i = 0; i < maze->wire_count; i++) {
        struct wire *wire = &maze->wires[i];
        wire->name = 1 + i % maze->wires_per_board;
        wire->board = wire->name == 1 ? make_board(maze->side) : wire[-1].board;
        place_ends(maze, wire, &random);
    }
    maze->searches = allocate(maze->options.threads, sizeof *maze->searches);
    for (uint64_t i = 0; i < maze->options.threads; i++)
        maze->searches[i] = search_create(maze->side);
}

static void route_wires(const struct worker *worker, void *shared)
{
    const struct maze *maze = shared;
    struct search *search = &maze->searches[worker->index];
    /* Dealt out in turn, so that the threads work on the same board. */
    for (uint64_t i = worker->index; i < maze->wire_count; i += maze->options.threads) {
        struct wire *wire = &maze->wires[i];
        htm_begin();
        if (search_connects(search, wire, CELL_FREE))
            wire->length = search_claim_path(search, wire);
        htm_end();
    }
}

static void verify_wires(const struct maze *maze)
{
    struct search *search = &maze->searches[0];
    uint64_t claimed = 0, occupied = 0;
    for (uint64_t i = 0; i < maze->wire_count; i++) {
        const struct wire *wire = &maze->wires[i];
        if (wire->length)
            verify(search_connects(search, wire, wire->name), "a wire has been cut");
        else
            verify(!search_connects(search, wire, CELL_FREE), "a wire was left out needlessly");
        claimed += wire->length ?: 2;
        if (wire->name == 1)
            for (uint32_t cell = 0; cell < board_cells(maze->side); cell++)
                occupied += wire->board[cell] != CELL_FREE && wire->board[cell] != CELL_WALL;
    }
    verify(claimed == occupied, "the cells in use do not match the wires");
}

int main(int argc, char **argv)
{
    struct maze maze = {.wire_count = 128, .wires_per_board = 64, .side = 100, .span = 24};
    const struct size_option sizes[] = {
        {"wires", &maze.wire_count, 1, 1 << 20, "wires, a transaction each"},
        {"wires-per-board", &maze.wires_per_board, 1, 1 << 15, "wires that share a board"},
        {"side", &maze.side, 4, 1 << 12, "cells along each edge of a board"},
        {"span", &maze.span, 1, 1 << 12, "greatest gap between a wire's ends, along each axis"},
        {0},
    };
    maze.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    /* Any more, and the last wire might find no room for its ends. */
    uint64_t room = (maze.side - 2) * (maze.side - 2) / 2;
    if (maze.wires_per_board > room)
        errx(EXIT_CANNOT_RUN, "--side %" PRIu64 " allows --wires-per-board of at most %" PRIu64,
             maze.side, room);
    make_maze(&maze);

    team_run(&maze.options, route_wires, &maze);

    verify_wires(&maze);
    printf("maze: ok, %" PRIu64 " wires, and no two cross\n", maze.wire_count);
    return 0;
}
