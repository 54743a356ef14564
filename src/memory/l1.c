#include "memory/l1.h"

#include "base/alloc.h"
#include "memory/l1_protocol.h"

#include <stdlib.h>

static void end_lease(struct l1_cache *cache, struct l1_line *line)
{
    if (line->lease)
        cache->client->end_lease(cache->client, line);
}

static void free_way(struct l1_cache *cache, struct l1_line *line)
{
    cache->tags[line - cache->lines] = NO_LINE;
    *line = (struct l1_line){.state = L1_INVALID};
}

static struct l1_line *find_eviction(const struct l1_cache *cache, line_t address)
{
    for (size_t i = 0; i < cache->eviction_count; i++)
        if (cache->evictions[i].address == address)
            return &cache->evictions[i];
    return NULL;
}

/* ---- The core's side ---- */

void l1_store(struct l1_cache *cache, struct l1_line *line)
{
    l1_transition(cache, line, L1_STORE, (struct l1_cause){0});
}

void l1_store_speculatively(struct l1_cache *cache, struct l1_line *line, cycle_t time)
{
    l1_transition(cache, line, L1_SPECULATIVE_STORE, (struct l1_cause){.time = time});
    line->speculative = true;
}

void l1_drop(struct l1_cache *cache, struct l1_line *line)
{
    end_lease(cache, line);
    l1_transition(cache, line, L1_DROP, (struct l1_cause){0});
    free_way(cache, line);
}

/* An invalid way, or else the best to replace, or NULL if every way is busy with a miss. */
static struct l1_line *choose_way(const struct l1_cache *cache, line_t address)
{
    struct l1_line *set = &cache->lines[remainder_of(address, cache->sets) * cache->ways];
    struct l1_line *best = NULL;
    cycle_t oldest = UINT64_MAX;
    for (struct l1_line *line = set; line < set + cache->ways; line++) {
        if (line->state == L1_INVALID)
            return line;
        cycle_t use = line->lease ? *line->lease : line->last_use;
        if (line->speculative && cache->keep_speculative_lines)
            use += CYCLE_NEVER;
        if (line->state <= L1_MODIFIED && use < oldest &&
            (line->address != cache->held || cache->ways == 1)) {
            best = line;
            oldest = use;
        }
    }
    return best;
}

static bool needs_way(const struct l1_cache *cache, line_t address)
{
    return !l1_find(cache, address) && !find_eviction(cache, address);
}

void l1_make_room(struct l1_cache *cache, line_t address)
{
    struct l1_line *victim = needs_way(cache, address) ? choose_way(cache, address) : NULL;
    if (!victim || victim->state == L1_INVALID)
        return;
    bool sticky = cache->guard && cache->guard->replacing(cache->guard, victim);
    if (victim->state == L1_INVALID)
        return;

    end_lease(cache, victim);
    l1_transition(cache, victim, L1_REPLACE, (struct l1_cause){.sticky = sticky});
    if (victim->state != L1_INVALID) {
        cache->evictions = array_reserve(cache->evictions, &cache->eviction_capacity,
                                         cache->eviction_count + 1, sizeof *cache->evictions);
        cache->evictions[cache->eviction_count++] = *victim;
    }
    free_way(cache, victim);
}

static struct l1_line *claim_free_way(struct l1_cache *cache, line_t address)
{
    size_t first = remainder_of(address, cache->sets) * cache->ways;
    for (size_t way = first; way < first + cache->ways; way++) {
        if (cache->tags[way] == NO_LINE) {
            cache->tags[way] = cache->lines[way].address = address;
            return &cache->lines[way];
        }
    }
    return NULL;
}

void l1_request(struct l1_cache *cache, line_t address, enum access access)
{
    static const enum l1_event misses[] = {
        [ACCESS_READ] = L1_READ_MISS,
        [ACCESS_WRITE] = L1_WRITE_MISS,
        [ACCESS_FETCH] = L1_FETCH_MISS,
    };
    struct l1_line *line = l1_find(cache, address);
    if (!line && !find_eviction(cache, address))
        line = claim_free_way(cache, address);
    if (!line || line->state > L1_MODIFIED)
        return;
    l1_use(line, cache->fabric->events->now);
    cache->fabric->counters
        ->value[access == ACCESS_FETCH ? COUNTER_L1I_MISSES : COUNTER_L1D_MISSES]++;
    l1_transition(cache, line, misses[access], (struct l1_cause){0});
}

/* ---- The network's side ---- */

static bool is_probe(const struct message *message)
{
    return message->type >= MESSAGE_FORWARD_SHARED && message->type <= MESSAGE_RECALL;
}

/* Acks can arrive before the data that says how many are due, so the count may be negative. */
static enum l1_event classify(struct l1_line *line, const struct message *message)
{
    switch (message->type) {
    case MESSAGE_FORWARD_SHARED:
        return L1_FORWARD_SHARED;
    case MESSAGE_FORWARD_MODIFIED:
        return L1_FORWARD_MODIFIED;
    case MESSAGE_INVALIDATE:
        return L1_INVALIDATE;
    case MESSAGE_RECALL:
        return L1_RECALL;
    case MESSAGE_DATA_SHARED:
        return L1_DATA_SHARED;
    case MESSAGE_DATA_EXCLUSIVE:
        line->acks_due = (int16_t)(line->acks_due + message->acks);
        return line->acks_due ? L1_DATA_BEFORE_ACKS : L1_DATA_EXCLUSIVE;
    case MESSAGE_DATA_MODIFIED:
        return L1_DATA_MODIFIED;
    case MESSAGE_INVALIDATE_ACK:
        return --line->acks_due ? L1_ACK : L1_LAST_ACK;
    case MESSAGE_PUT_ACK:
        return L1_PUT_ACK;
    default:
        fatal("an L1 cache got a message of type %d, which is for the directory", message->type);
    }
}

static void handle(struct l1_cache *cache, const struct message *message)
{
    cache->disturbances++;
    if (is_probe(message) && cache->guard)
        cache->guard->probed(cache->guard, message);

    struct l1_line absent = {.address = message->line, .state = L1_INVALID};
    struct l1_line *way = l1_find(cache, message->line);
    struct l1_line *eviction = way ? NULL : find_eviction(cache, message->line);
    struct l1_line *line = way ? way : eviction ? eviction : &absent;
    if (is_probe(message))
        end_lease(cache, line);
    l1_transition(cache, line, classify(line, message), (struct l1_cause){.message = message});

    if (way && way->state == L1_INVALID)
        free_way(cache, way);
    if (eviction && eviction->state == L1_INVALID)
        *eviction = cache->evictions[--cache->eviction_count];
}

/* The end of an eviction changes no hit, so the core need not stop for it. */
static bool disturbs(const struct message *message)
{
    return message->type != MESSAGE_PUT_ACK;
}

static void expect(struct endpoint *endpoint, struct message *message)
{
    struct l1_cache *cache = CONTAINER_OF(endpoint, struct l1_cache, endpoint);
    if (!disturbs(message))
        return;
    struct message **link = &cache->inbound;
    while (*link && (*link)->event.time <= message->event.time)
        link = &(*link)->next;
    message->next = *link;
    *link = message;
    cache->client->expect(cache->client, message->event.time);
}

static void receive(struct endpoint *endpoint, struct message *message)
{
    struct l1_cache *cache = CONTAINER_OF(endpoint, struct l1_cache, endpoint);
    if (disturbs(message))
        cache->inbound = message->next;
    /* The directory has one probe at most under way for a line. */
    if (is_probe(message) && message->line == cache->held)
        cache->deferred_probe = message_copy(message);
    else
        handle(cache, message);
}

static void end_hold(struct event *event)
{
    struct l1_cache *cache = CONTAINER_OF(event, struct l1_cache, hold_ends);
    struct message *probe = cache->deferred_probe;
    cache->held = NO_LINE;
    cache->deferred_probe = NULL;
    if (probe) {
        handle(cache, probe);
        message_free(probe);
    }
}

void l1_hold(struct l1_cache *cache, line_t address, cycle_t duration)
{
    struct event_queue *events = cache->fabric->events;
    cycle_t end = events->now + duration;
    /* A probe that is waiting must not wait longer for the new hold. */
    if (cache->deferred_probe)
        end = address == cache->held ? min_u64(end, cache->hold_ends.time) : events->now + 1;
    else
        cache->held = address;
    event_cancel(events, &cache->hold_ends);
    event_post(events, &cache->hold_ends, end);
}

void l1_init(struct l1_cache *cache, unsigned number, const struct l1_config *config,
             struct fabric *fabric, struct protocol_coverage *coverage)
{
    size_t line_count = config->size / LINE_BYTES;
    *cache = (struct l1_cache){
        .endpoint = {receive, expect},
        .fabric = fabric,
        .coverage = coverage,
        .number = number,
        .sets = (unsigned)(line_count / config->ways),
        .ways = (unsigned)config->ways,
        .latency = config->latency,
        .tags = xcalloc(line_count, sizeof *cache->tags),
        .lines = xcalloc(line_count, sizeof *cache->lines),
        .held = NO_LINE,
        .hold_ends = {.fire = end_hold, .rank = RANK_CACHE + number},
    };
    for (size_t way = 0; way < line_count; way++)
        cache->tags[way] = NO_LINE;
    fabric->caches[number] = &cache->endpoint;
}

void l1_destroy(struct l1_cache *cache)
{
    free(cache->tags);
    free(cache->lines);
    free(cache->evictions);
}
