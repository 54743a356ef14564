/* What the parts of the private cache share. Private to it. */
#pragma once

#include "memory/l1_protocol.h"

/* ---- l1.c ---- */

void l1_free_way(struct l1_cache *cache, struct l1_line *line);
struct l1_line *l1_find_eviction(const struct l1_cache *cache, line_t address);

/* Rivals for a set could forever evict each other's lines before using them. So such a request
 * leaves alone a line that has come in this cycle, and looks again in the next. */
static inline bool l1_has_rivals(const struct l1_cache *cache, const struct l1_request *request)
{
    return cache->shared || request->in_background;
}

/* The search of a set for the line to replace. */
struct l1_election {
    struct l1_line *victim;
    uint64_t least; /* the victim's worth */
    bool has_rivals;
    bool awaits_ordinary_line;
};

static inline struct l1_election l1_election_for(const struct l1_cache *cache,
                                                 const struct l1_request *request)
{
    return (struct l1_election){.least = UINT64_MAX, .has_rivals = l1_has_rivals(cache, request)};
}

#define L1_PRECIOUS (UINT64_C(1) << 61) /* worth more than any time of last use */

static inline void l1_consider(struct l1_election *election, const struct l1_cache *cache,
                               const struct l1_array *array, struct l1_line *line)
{
    uint64_t tiers = 2 * line->spared + (line->speculative && cache->keep_speculative_lines);
    if (!l1_is_stable(line) ||
        (election->has_rivals && !line->lease && line->last_use >= cache->fabric->events->now)) {
        election->awaits_ordinary_line |= tiers == 0;
        return;
    }
    uint64_t worth = (line->lease ? *line->lease : line->last_use) + L1_PRECIOUS * tiers;
    if (worth < election->least && (line->address != cache->held || array->ways == 1)) {
        election->victim = line;
        election->least = worth;
    }
}

/* NULL if the request must wait. A line that a transaction needs does not go just because the other
 * ways are busy with misses. */
static inline struct l1_line *l1_elected(const struct l1_election *election)
{
    return election->least >= L1_PRECIOUS && election->awaits_ordinary_line ? NULL
                                                                            : election->victim;
}

/* ---- l1_inner.c ---- */

void l1_inner_make_room(struct l1_cache *cache, const struct l1_request *request);
bool l1_inner_has_room(const struct l1_cache *cache, line_t address);
void l1_inner_admit(struct l1_cache *cache, struct l1_line *line);
void l1_inner_expel(struct l1_cache *cache, struct l1_line *line);

/* ---- l1_receive.c ---- */

void l1_connect(struct l1_cache *cache);

/* Follows each change to `inbound`, `hold_ends` or `room_due`. */
static inline void l1_foresee(struct l1_cache *cache)
{
    cache->next_disturbance =
        min_u64(cache->inbound ? cache->inbound->event.time : CYCLE_NEVER,
                min_u64(event_due(&cache->hold_ends), event_due(&cache->room_due)));
}
