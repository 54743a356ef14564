#include "memory/network.h"

#include "base/alloc.h"

#include <stdlib.h>

enum direction {
    EAST,
    WEST,
    SOUTH,
    NORTH,
    DIRECTION_COUNT
};

/* A link's bookings are a bit for each cycle, in a ring of 64-cycle windows. */
#define WINDOWS 8

struct link {
    struct window {
        uint64_t number;
        uint64_t busy;
    } windows[WINDOWS];
};

void network_init(struct network *network, const struct network_config *config, unsigned tiles,
                  struct counters *counters)
{
    unsigned columns = (unsigned)config->columns;
    if (columns == 0)
        while (columns * columns < tiles)
            columns++;
    *network = (struct network){
        .config = *config,
        .tiles = tiles,
        .columns = columns,
        /* A last row that is short of tiles still has all its routers. */
        .links = xcalloc((size_t)(tiles + columns) * DIRECTION_COUNT, sizeof(struct link)),
        .counters = counters,
    };
}

void network_destroy(struct network *network)
{
    free(network->links);
}

/* Books the first `cycles` free cycles from `time` on, and returns the last of them. */
static cycle_t book(struct link *link, cycle_t time, uint64_t cycles)
{
    for (;; time = align_down(time, 64) + 64) {
        struct window *window = &link->windows[time / 64 % WINDOWS];
        if (window->number > time / 64)
            continue; /* the backlog has gone right round the ring */
        if (window->number < time / 64)
            *window = (struct window){time / 64, 0};
        for (uint64_t open = ~window->busy & (UINT64_MAX << time % 64); open; open &= open - 1) {
            window->busy |= open & -open;
            if (--cycles == 0)
                return align_down(time, 64) + (cycle_t)__builtin_ctzll(open);
        }
    }
}

/* A message on its way. */
struct flight {
    unsigned router;
    cycle_t head; /* when its first flit is ready to leave that router */
    uint64_t cycles_per_link;
};

static void hop(struct network *network, struct flight *flight, enum direction direction,
                unsigned next_router)
{
    struct link *link = &network->links[flight->router * DIRECTION_COUNT + direction];
    cycle_t start = book(link, flight->head, flight->cycles_per_link) + 1 - flight->cycles_per_link;
    network->counters->value[COUNTER_LINK_WAIT_CYCLES] += start - flight->head;
    flight->head = start + network->config.link_latency + network->config.router_latency;
    flight->router = next_router;
}

static void route_mesh(struct network *network, struct flight *flight, unsigned to)
{
    unsigned columns = network->columns;
    unsigned turn = flight->router - flight->router % columns + to % columns;
    while (flight->router < turn)
        hop(network, flight, EAST, flight->router + 1);
    while (flight->router > turn)
        hop(network, flight, WEST, flight->router - 1);
    while (flight->router < to)
        hop(network, flight, SOUTH, flight->router + columns);
    while (flight->router > to)
        hop(network, flight, NORTH, flight->router - columns);
}

static void route_ring(struct network *network, struct flight *flight, unsigned to)
{
    unsigned tiles = network->tiles;
    bool eastward = (to + tiles - flight->router) % tiles <= tiles / 2;
    unsigned step = eastward ? 1 : tiles - 1;
    while (flight->router != to)
        hop(network, flight, eastward ? EAST : WEST, (flight->router + step) % tiles);
}

cycle_t network_send(struct network *network, unsigned from, unsigned to, unsigned payload,
                     cycle_t departure)
{
    const struct network_config *config = &network->config;
    unsigned flit_size = (unsigned)config->flit_size;
    uint64_t flits =
        max_u64(1, ((unsigned)config->header_size + payload + flit_size - 1) / flit_size);
    network->counters->value[COUNTER_MESSAGES]++;
    network->counters->value[COUNTER_FLITS] += flits;

    struct flight flight = {from, departure + config->router_latency,
                            flits * config->cycles_per_flit};
    if (config->topology == TOPOLOGY_RING)
        route_ring(network, &flight, to);
    else
        route_mesh(network, &flight, to);
    return flight.head + (flits - 1) * config->cycles_per_flit;
}
