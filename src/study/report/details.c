#include "study/report/details.h"

#include "base/alloc.h"
#include "base/json.h"
#include "study/report/loading.h"
#include "study/support/escape.h"

#include <stdlib.h>

static int by_bounds(const void *left, const void *right)
{
    const struct bucket *a = left;
    const struct bucket *b = right;
    return (a->to > b->to) - (a->to < b->to) ?: (a->from > b->from) - (a->from < b->from);
}

static void join_equal_buckets(struct distribution *distribution)
{
    struct bucket *buckets = distribution->buckets;
    size_t kept = 0;
    qsort(buckets, distribution->count, sizeof *buckets, by_bounds);
    for (size_t i = 0; i < distribution->count; i++) {
        if (kept > 0 && by_bounds(&buckets[kept - 1], &buckets[i]) == 0)
            buckets[kept - 1].count += buckets[i].count;
        else
            buckets[kept++] = buckets[i];
    }
    distribution->count = kept;
}

static void add_histogram(struct pool *pool, struct distribution *distribution,
                          const json_t *histogram)
{
    const json_t *buckets = json_at(histogram, "buckets");
    const char *unit = json_text_at(histogram, "unit", NULL);
    if (!json_is_array(buckets))
        return;
    distribution->runs++;
    if (unit && !distribution->unit)
        distribution->unit = pool_keep(pool, escape_label(unit));
    distribution->buckets =
        array_reserve(distribution->buckets, &distribution->capacity,
                      distribution->count + json_array_size(buckets) + 1, sizeof(struct bucket));
    for (size_t i = 0; i < json_array_size(buckets); i++) {
        const json_t *item = json_array_get(buckets, i);
        struct bucket bucket = {json_number_value(json_at(item, "from")),
                                json_number_value(json_at(item, "to")),
                                json_number_value(json_at(item, "count"))};
        if (bucket.count > 0)
            distribution->buckets[distribution->count++] = bucket;
    }
    join_equal_buckets(distribution);
}

static bool wants(const struct keys *keys, enum key_kind kind)
{
    for (size_t i = 0; i < keys->count; i++) {
        if (keys->items[i].kind == kind && !keys->items[i].absence)
            return true;
    }
    return false;
}

/* NULL if the run has nothing that is wanted. */
static json_t *load_lists(const struct result *run, const struct keys *keys, bool is_first)
{
    const char *lists[4] = {0};
    size_t count = 0;
    if (run->has_histograms && wants(keys, KEY_HISTOGRAM))
        lists[count++] = "buckets";
    if (is_first && run->contexts > 0 && wants(keys, KEY_CONTEXTS))
        lists[count++] = "contexts";
    if (is_first && run->has_samples && wants(keys, KEY_SAMPLES))
        lists[count++] = "samples";
    return count > 0 ? result_reload(run, lists) : NULL;
}

struct details details_load(struct results *results, const struct cell *cell,
                            const struct keys *keys)
{
    struct details details = {NULL, xcalloc(keys->count, sizeof(struct distribution)), keys->count};
    for (size_t run = 0; run < cell->run_count; run++) {
        json_t *statistics = load_lists(cell->runs[run], keys, run == 0);
        for (size_t i = 0; i < keys->count; i++) {
            if (keys->items[i].kind == KEY_HISTOGRAM)
                add_histogram(&results->pool, &details.distributions[i],
                              json_at(statistics, keys->items[i].name));
        }
        if (run == 0)
            details.first_run = statistics;
        else
            json_decref(statistics);
    }
    return details;
}

void details_destroy(struct details *details)
{
    json_decref(details->first_run);
    for (size_t i = 0; i < details->key_count; i++)
        free(details->distributions[i].buckets);
    free(details->distributions);
}
