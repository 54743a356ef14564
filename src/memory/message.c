#include "memory/message.h"

#include "base/alloc.h"

#include <stdlib.h>

struct message_block {
    struct message_block *next;
    struct message messages[64];
};

void fabric_init(struct fabric *fabric, const struct config *config, struct event_queue *events,
                 struct counters *counters)
{
    *fabric = (struct fabric){
        .events = events,
        .counters = counters,
        .l2_sets = (unsigned)(config->l2.size / LINE_BYTES / config->l2.ways),
        .banks = (unsigned)(config->l2.banks ? config->l2.banks : config->machine.cores),
    };
    network_init(&fabric->network, &config->network, (unsigned)config->machine.cores, counters);
}

void fabric_destroy(struct fabric *fabric)
{
    while (fabric->blocks) {
        struct message_block *block = fabric->blocks;
        fabric->blocks = block->next;
        free(block);
    }
    network_destroy(&fabric->network);
}

unsigned fabric_home(const struct fabric *fabric, line_t line)
{
    unsigned bank = (unsigned)remainder_of(remainder_of(line, fabric->l2_sets), fabric->banks);
    return fabric->banks == fabric->network.tiles ? bank
                                                  : bank * fabric->network.tiles / fabric->banks;
}

void message_free(struct message *message)
{
    message->next = message->fabric->free_messages;
    message->fabric->free_messages = message;
}

static struct message *allocate(struct fabric *fabric)
{
    struct message *message = fabric->free_messages;
    if (message) {
        fabric->free_messages = message->next;
        return message;
    }
    struct message_block *block = xcalloc(1, sizeof *block);
    block->next = fabric->blocks;
    fabric->blocks = block;
    for (size_t i = 1; i < COUNT_OF(block->messages); i++) {
        block->messages[i].fabric = fabric;
        message_free(&block->messages[i]);
    }
    return &block->messages[0];
}

struct message *message_new(struct fabric *fabric, enum message_type type, line_t line,
                            unsigned requester)
{
    struct message *message = allocate(fabric);
    *message = (struct message){
        .fabric = fabric, .line = line, .type = type, .requester = (uint16_t)requester};
    return message;
}

struct message *message_copy(const struct message *message)
{
    struct message *copy = allocate(message->fabric);
    *copy = *message;
    copy->next = NULL;
    return copy;
}

static void arrive(struct event *event)
{
    struct message *message = CONTAINER_OF(event, struct message, event);
    message->destination->receive(message->destination, message);
    message_free(message);
}

static void arrive_at(struct message *message, cycle_t time)
{
    message->event = (struct event){.fire = arrive, .rank = RANK_MESSAGE};
    event_post(message->fabric->events, &message->event, time);
    if (message->destination->expect)
        message->destination->expect(message->destination, message);
}

static void depart(struct message *message, cycle_t delay)
{
    struct fabric *fabric = message->fabric;
    arrive_at(message,
              network_send(&fabric->network, message->from_tile, message->to_tile,
                           message->has_data ? LINE_BYTES : 0, fabric->events->now + delay));
}

void send_to_cache(struct message *message, unsigned tile, unsigned cache, cycle_t delay)
{
    message->destination = message->fabric->caches[cache];
    message->from_tile = (uint16_t)tile;
    message->to_tile = (uint16_t)tile_of(cache);
    depart(message, delay);
}

static void address_to_directory(struct message *message, unsigned tile)
{
    message->destination = message->fabric->directory;
    message->from_tile = (uint16_t)tile;
    message->to_tile = (uint16_t)fabric_home(message->fabric, message->line);
}

void send_to_directory(struct message *message, unsigned tile, cycle_t delay)
{
    address_to_directory(message, tile);
    depart(message, delay);
}

static void depart_now(struct event *event)
{
    depart(CONTAINER_OF(event, struct message, event), 0);
}

void send_to_directory_at(struct message *message, unsigned cache, cycle_t time)
{
    address_to_directory(message, tile_of(cache));
    message->event = (struct event){.fire = depart_now, .rank = RANK_CACHE + cache};
    event_post(message->fabric->events, &message->event, time);
}

void send_within_directory(struct message *message, cycle_t delay)
{
    message->destination = message->fabric->directory;
    arrive_at(message, message->fabric->events->now + delay);
}
