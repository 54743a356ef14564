/* The first level of a cache that has two. The second includes it, and holds every line's state, so
 * a way of the first only points at a line that is near. */
#include "memory/l1_ways.h"

/* The way that points at `line`, which is NULL for a free way. */
static struct l1_line **find_way(const struct l1_cache *cache, line_t address,
                                 const struct l1_line *line)
{
    struct l1_line **set = &cache->near[l1_first_way(&cache->inner, address)];
    for (struct l1_line **way = set; way < set + cache->inner.ways; way++)
        if (*way == line)
            return way;
    return NULL;
}

bool l1_inner_has_room(const struct l1_cache *cache, line_t address)
{
    return find_way(cache, address, NULL) != NULL;
}

void l1_inner_admit(struct l1_cache *cache, struct l1_line *line)
{
    *find_way(cache, line->address, NULL) = line;
    line->far = false;
}

void l1_inner_expel(struct l1_cache *cache, struct l1_line *line)
{
    struct l1_line **way = find_way(cache, line->address, line);
    if (way) {
        l1_end_lease(cache, line);
        *way = NULL;
        line->far = true;
    }
}

void l1_inner_make_room(struct l1_cache *cache, const struct l1_request *request)
{
    line_t address = request->address;
    if (l1_inner_has_room(cache, address))
        return;
    struct l1_line **set = &cache->near[l1_first_way(&cache->inner, address)];
    struct l1_election election = l1_election_for(cache, request);
    for (struct l1_line **way = set; way < set + cache->inner.ways; way++)
        l1_consider(&election, cache, &cache->inner, *way);
    struct l1_line *victim = l1_elected(&election);
    if (victim && cache->guard->replacing(cache->guard, victim) != VERDICT_WAIT)
        l1_inner_expel(cache, victim);
}
