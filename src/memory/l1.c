/* The core's side of the private cache: stores, replacement and requests. */
#include "base/alloc.h"
#include "memory/l1_ways.h"

#include <stdlib.h>

void l1_free_way(struct l1_cache *cache, struct l1_line *line)
{
    if (cache->near)
        l1_inner_expel(cache, line);
    cache->tags[line - cache->lines] = TAG_OF_FREE_WAY;
    *line = (struct l1_line){.state = L1_INVALID};
}

struct l1_line *l1_find_eviction(const struct l1_cache *cache, line_t address)
{
    for (size_t i = 0; i < cache->eviction_count; i++)
        if (cache->evictions[i].address == address)
            return &cache->evictions[i];
    return NULL;
}

void l1_store(struct l1_cache *cache, struct l1_line *line)
{
    l1_transition(cache, line, L1_STORE, (struct l1_cause){0});
}

void l1_store_speculatively(struct l1_cache *cache, struct l1_line *line, cycle_t time)
{
    l1_transition(cache, line, cache->keeps_originals ? L1_STORE : L1_SPECULATIVE_STORE,
                  (struct l1_cause){.time = time});
    line->speculative = true;
}

void l1_drop(struct l1_cache *cache, struct l1_line *line)
{
    l1_end_lease(cache, line);
    line->speculative = false;
    if (cache->near) {
        l1_inner_expel(cache, line);
    } else if (!cache->keeps_originals) {
        l1_transition(cache, line, L1_DROP, (struct l1_cause){0});
        l1_free_way(cache, line);
    }
}

/* ---- Replacement ---- */

static struct l1_line *find_free_way(const struct l1_cache *cache, const struct l1_array *array,
                                     line_t address)
{
    size_t first = l1_first_way(array, address), end = first + array->ways;
    size_t way = tags_find(cache->tags, first, end, TAG_OF_FREE_WAY);
    return way < end ? &cache->lines[way] : NULL;
}

static struct l1_line *choose_victim(const struct l1_cache *cache, const struct l1_array *array,
                                     const struct l1_request *request)
{
    struct l1_line *set = &cache->lines[l1_first_way(array, request->address)];
    struct l1_election election = l1_election_for(cache, request);
    for (struct l1_line *line = set; line < set + array->ways; line++)
        l1_consider(&election, cache, array, line);
    return l1_elected(&election);
}

static void replace(struct l1_cache *cache, struct l1_line *victim)
{
    enum verdict verdict =
        cache->guard ? cache->guard->replacing(cache->guard, victim) : VERDICT_YIELD;
    if (verdict == VERDICT_WAIT || victim->state == L1_INVALID || !l1_is_stable(victim))
        return;

    l1_end_lease(cache, victim);
    l1_transition(cache, victim, verdict == VERDICT_WATCH_ALL ? L1_REPLACE_OWNING : L1_REPLACE,
                  (struct l1_cause){.watch = (enum watching)verdict});
    if (victim->state != L1_INVALID) {
        cache->evictions = array_reserve(cache->evictions, &cache->eviction_capacity,
                                         cache->eviction_count + 1, sizeof *cache->evictions);
        cache->evictions[cache->eviction_count++] = *victim;
    }
    l1_free_way(cache, victim);
}

/* The array in which the request needs a new way, or NULL. `line` is where it is now, if anywhere.
 */
static const struct l1_array *array_for(const struct l1_cache *cache,
                                        const struct l1_request *request,
                                        const struct l1_line *line)
{
    if (!line)
        return request->placement == L1_NEAR ? &cache->main : &cache->buffer;
    return request->placement == L1_BUFFERED && !l1_is_buffered(cache, line) ? &cache->buffer
                                                                             : NULL;
}

static bool must_come_near(const struct l1_cache *cache, const struct l1_request *request,
                           const struct l1_line *line)
{
    return cache->near && request->placement == L1_NEAR && (!line || line->far);
}

/* A line that is on its way in or out must get there first. */
static bool is_busy(const struct l1_cache *cache, line_t address, const struct l1_line *line)
{
    return line ? !l1_is_stable(line) : l1_find_eviction(cache, address) != NULL;
}

void l1_make_room(struct l1_cache *cache, const struct l1_request *request)
{
    line_t address = request->address;
    const struct l1_line *line = l1_find(cache, address);
    if (is_busy(cache, address, line))
        return;
    bool comes_near = must_come_near(cache, request, line);
    const struct l1_array *array = array_for(cache, request, line);
    if (array && !find_free_way(cache, array, address)) {
        struct l1_line *victim = choose_victim(cache, array, request);
        if (victim)
            replace(cache, victim);
    }
    if (comes_near)
        l1_inner_make_room(cache, request);
}

/* ---- Requests ---- */

/* Returns NULL if the array has no free way. */
static struct l1_line *move_into(struct l1_cache *cache, const struct l1_array *array,
                                 line_t address, struct l1_line *line)
{
    struct l1_line *way = find_free_way(cache, array, address);
    if (!way)
        return NULL;
    if (line) {
        l1_end_lease(cache, line);
        *way = *line;
        l1_free_way(cache, line);
    }
    cache->tags[way - cache->lines] = short_tag_of(address);
    way->address = address;
    return way;
}

static cycle_t wait_for_room(struct l1_cache *cache, const struct l1_request *request)
{
    if (l1_has_rivals(cache, request) && !cache->room_due.posted) {
        event_post(cache->fabric->events, &cache->room_due, cache->fabric->events->now + 1);
        l1_foresee(cache);
    }
    return CYCLE_NEVER;
}

cycle_t l1_request(struct l1_cache *cache, const struct l1_request *request)
{
    static const enum l1_event misses[] = {
        [ACCESS_READ] = L1_READ_MISS,
        [ACCESS_WRITE] = L1_WRITE_MISS,
        [ACCESS_FETCH] = L1_FETCH_MISS,
    };
    uint64_t *counters = cache->fabric->counters->value;
    struct l1_line *line = l1_find(cache, request->address);
    bool comes_near = must_come_near(cache, request, line);
    if (is_busy(cache, request->address, line)) {
        cache->put_is_awaited |= !line;
        return CYCLE_NEVER;
    }
    if (comes_near && !l1_inner_has_room(cache, request->address))
        return wait_for_room(cache, request);
    const struct l1_array *array = array_for(cache, request, line);
    if (array)
        line = move_into(cache, array, request->address, line);
    if (!line)
        return wait_for_room(cache, request);
    if (comes_near)
        l1_inner_admit(cache, line);

    if (l1_permits(line, request->access == ACCESS_WRITE)) {
        cycle_t delay = comes_near ? cache->far_latency : 0;
        counters[COUNTER_PRIVATE_L2_HITS] += comes_near;
        l1_use(line, cache->fabric->events->now + delay);
        return delay;
    }
    counters[request->access == ACCESS_FETCH ? COUNTER_L1I_MISSES : COUNTER_L1D_MISSES]++;
    l1_transition(cache, line, misses[request->access],
                  (struct l1_cause){.claim = &request->claim});
    return CYCLE_NEVER;
}

/* ---- Building ---- */

static struct l1_array array_of(const struct cache_config *config, size_t start)
{
    if (config->size == 0)
        return (struct l1_array){.start = start};
    return (struct l1_array){(unsigned)(config->size / LINE_BYTES / config->ways),
                             (unsigned)config->ways, start};
}

void l1_init(struct l1_cache *cache, unsigned number, const struct l1_shape *shape,
             struct fabric *fabric, struct protocol_coverage *coverage)
{
    bool has_second = shape->second.size > 0;
    const struct cache_config *outer = has_second ? &shape->second : &shape->first;
    size_t line_count = (outer->size + shape->buffer.size) / LINE_BYTES;
    *cache = (struct l1_cache){
        .fabric = fabric,
        .coverage = coverage,
        .number = number,
        .main = array_of(outer, 0),
        .buffer = array_of(&shape->buffer, outer->size / LINE_BYTES),
        .latency = shape->first.latency,
        .keeps_originals = has_second || shape->buffer_keeps_originals,
        .keep_speculative_lines = shape->keep_speculative_lines,
        .shared = shape->shared,
        .tags = xcalloc(line_count + TAG_STRIDE, sizeof *cache->tags),
        .lines = xcalloc(line_count, sizeof *cache->lines),
    };
    if (has_second) {
        cache->inner = array_of(&shape->first, 0);
        cache->near = xcalloc(shape->first.size / LINE_BYTES, sizeof(struct l1_line *));
        cache->far_latency = shape->second.latency;
        cache->latency += cache->far_latency;
    }
    l1_connect(cache);
}

void l1_destroy(struct l1_cache *cache)
{
    free(cache->tags);
    free(cache->lines);
    free(cache->near);
    free(cache->evictions);
}
