#include "study/report/case_charts.h"

#include "base/alloc.h"
#include "base/json.h"
#include "base/text.h"
#include "study/report/details.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_POINTS 60 /* of a time series; with more samples, neighbours are joined */
/* A distribution within either of these gets a linear axis. */
#define LINEAR_UP_TO 20
#define LINEAR_RATIO 8

#define KILOCYCLE 1000

/* A cell's part in a chart. */
struct entry {
    const struct cell *cell;
    struct details details;
};

/* One chart in the making. */
struct subject {
    struct charts *charts;
    const struct key *key;
    size_t key_index;
    const struct entry *entries;
    size_t count;
};

static const double *copy_details(struct pool *pool, const double *values, size_t count)
{
    return memcpy(pool_array(pool, count, sizeof(double)), values, count * sizeof(double));
}

static const char *case_title(const struct subject *subject)
{
    const struct summary *summary = subject->charts->summary;
    return cell_describe(summary, subject->entries[0].cell, NO_SUCH_NAME);
}

static double seed_of(const struct summary *summary, const struct cell *cell)
{
    const char *seed = cell_text(summary, cell, LABEL_SEED);
    return *seed ? strtod(seed, NULL) : NAN;
}

/* Starts the cell's line, which is one missing point unless the cell `has_data`. */
static struct mark start_line(struct chart *draft, const struct subject *subject,
                              const struct cell *cell, bool has_data)
{
    struct mark point = {
        .value = NAN,
        .low = NAN,
        .high = NAN,
        .series = draft_add_variant(draft, subject->charts->summary, cell),
        .position = NAN,
        .cell = cell,
    };
    if (!has_data)
        draft->marks[draft->mark_count++] = point;
    return point;
}

static void add_steps(struct chart *draft, const struct subject *subject, const struct entry *entry)
{
    const struct distribution *distribution = &entry->details.distributions[subject->key_index];
    struct mark point = start_line(draft, subject, entry->cell, distribution->runs > 0);
    double total = 0;
    for (size_t i = 0; i < distribution->count; i++)
        total += distribution->buckets[i].count;
    double so_far = 0;
    for (size_t i = 0; i < distribution->count; i++) {
        struct bucket bucket = distribution->buckets[i];
        const double details[] = {(double)distribution->runs, bucket.from, bucket.to, bucket.count};
        so_far += bucket.count;
        point.value = 100 * so_far / total;
        point.position = bucket.to;
        point.details = copy_details(subject->charts->pool, details, COUNT_OF(details));
        draft->marks[draft->mark_count++] = point;
    }
}

static bool has_wide_range(const struct chart *draft)
{
    double least = INFINITY;
    double most = 0;
    FOR_EACH_MARK (mark, draft) {
        least = fmin(least, mark->position);
        most = fmax(most, mark->position);
    }
    return most > LINEAR_UP_TO && most > LINEAR_RATIO * least;
}

static struct chart draft_distribution(const struct subject *subject)
{
    static const char *names[] = {"runs", "from", "to", "count"};
    const char *unit = NULL;
    size_t marks = 0;
    for (size_t i = 0; i < subject->count; i++) {
        const struct distribution *one =
            &subject->entries[i].details.distributions[subject->key_index];
        marks += one->count + 1;
        unit = unit ?: one->unit;
    }
    struct chart draft =
        charts_draft(subject->charts, FORM_STEPS, case_title(subject), marks, subject->count);
    const char *name = subject->key->inner;
    draft.x_label = unit && strcmp(unit, name) != 0
                        ? pool_text(subject->charts->pool, "%s (%s)", name, unit)
                        : name;
    draft.y_label = "Cumulative share (%)";
    draft.detail_names = names;
    draft.detail_count = COUNT_OF(names);
    for (size_t i = 0; i < subject->count; i++)
        add_steps(&draft, subject, &subject->entries[i]);
    draft.is_logarithmic = has_wide_range(&draft);
    return draft;
}

/* The number at the path, the sum of the numbers in the object there, or else NAN. */
static double total_at(const json_t *object, const char *path)
{
    json_t *value = json_at(object, path);
    if (!json_is_object(value))
        return json_is_number(value) ? json_number_value(value) : NAN;
    double total = 0;
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
        total += json_number_value(json_object_iter_value(at));
    return total;
}

static const json_t *samples_of(const struct entry *entry)
{
    return json_at(entry->details.first_run, "samples");
}

/* Samples are totals so far, so each point is the difference of two. Those are at least `window`
 * cycles apart, unless the second is the last. */
static void add_rates(struct chart *draft, const struct subject *subject, const struct entry *entry,
                      double window)
{
    const json_t *samples = samples_of(entry);
    size_t count = json_array_size(samples);
    struct mark point = start_line(draft, subject, entry->cell, count > 0);
    double from = 0;
    double before = 0;
    for (size_t i = 0; i < count; i++) {
        double to = total_at(json_array_get(samples, i), "cycles");
        if (to - from < window && i + 1 < count)
            continue;
        double total = total_at(json_array_get(samples, i), subject->key->inner);
        const double details[] = {seed_of(subject->charts->summary, entry->cell), from, to,
                                  total - before};
        point.value = to > from ? KILOCYCLE * (total - before) / (to - from) : NAN;
        point.position = to;
        point.details = copy_details(subject->charts->pool, details, COUNT_OF(details));
        draft->marks[draft->mark_count++] = point;
        from = to;
        before = total;
    }
}

static struct chart draft_time_series(const struct subject *subject)
{
    static const char *names[] = {"seed", "from", "to", "count"};
    size_t marks = 0;
    double longest = 0;
    for (size_t i = 0; i < subject->count; i++) {
        const json_t *samples = samples_of(&subject->entries[i]);
        size_t count = json_array_size(samples);
        marks += count + 1;
        longest = fmax(longest, total_at(json_array_get(samples, count - 1), "cycles"));
    }
    struct chart draft =
        charts_draft(subject->charts, FORM_CURVES, case_title(subject), marks, subject->count);
    draft.x_label = "Cycles";
    draft.y_label = pool_text(subject->charts->pool, "%s per kilocycle", subject->key->inner);
    draft.detail_names = names;
    draft.detail_count = COUNT_OF(names);
    for (size_t i = 0; i < subject->count; i++)
        add_rates(&draft, subject, &subject->entries[i], longest / MAX_POINTS);
    return draft;
}

/* A run with no contexts gets one missing bar. */
static void add_contexts(struct chart *draft, const struct subject *subject,
                         const struct entry *entry, size_t part_count)
{
    const struct summary *summary = subject->charts->summary;
    struct pool *pool = subject->charts->pool;
    const json_t *contexts = json_at(entry->details.first_run, "contexts");
    for (size_t i = 0; i < max_u64(json_array_size(contexts), 1); i++) {
        const json_t *context = json_array_get(contexts, i);
        double *details = pool_array(pool, draft->detail_count, sizeof(double));
        for (size_t part = 0; part < part_count; part++)
            details[part] = total_at(context, draft->detail_names[part]);
        details[part_count] = seed_of(summary, entry->cell);
        details[part_count + 1] = context ? (double)i : NAN;
        details[part_count + 2] = total_at(context, "core");
        draft->marks[draft->mark_count++] = (struct mark){
            .label = context ? pool_text(pool, "%zu", i) : "",
            .value = total_at(context, subject->key->inner),
            .low = NAN,
            .high = NAN,
            .group = cell_text(summary, entry->cell, LABEL_VARIANT),
            .starts_group = i == 0,
            .details = details,
            .cell = entry->cell,
        };
    }
}

static struct chart draft_balance(const struct subject *subject)
{
    static const char *const names[] = {"seed", "context", "core"};
    const struct summary *summary = subject->charts->summary;
    const struct key *key = subject->key;
    struct breakdown breakdown = {0};
    if (key->breakdown != BREAKDOWN_COUNT)
        breakdown = summary->breakdowns[key->breakdown];
    size_t marks = 0;
    for (size_t i = 0; i < subject->count; i++)
        marks += 1 + json_array_size(json_at(subject->entries[i].details.first_run, "contexts"));
    struct chart draft =
        charts_draft(subject->charts, FORM_STACKS, case_title(subject), marks, breakdown.count);
    draft.x_label = "Hardware context";
    draft.y_label = key->breakdown == BREAKDOWN_TIME ? "Cycles" : key->inner;
    draft.is_numbered = true;
    draft_name_parts(&draft, summary->results, &breakdown, COUNT_OF(names));
    for (size_t i = 0; i < COUNT_OF(names); i++)
        draft.detail_names[draft.detail_count++] = names[i];
    for (size_t i = 0; i < subject->count; i++)
        add_contexts(&draft, subject, &subject->entries[i], breakdown.count);
    draft_add_parts(&draft, &breakdown);
    return draft;
}

static const struct {
    const char *explanation;
    struct chart (*draft)(const struct subject *subject);
} kinds[] = {
    [KEY_HISTOGRAM] = {"The share of the histogram's values that are at most this large, over all "
                       "seeds. A wide range is on a logarithmic scale.",
                       draft_distribution},
    [KEY_SAMPLES] = {"The rate between one sample and the next, in the run with the first seed.",
                     draft_time_series},
    [KEY_CONTEXTS] = {"A bar for each hardware context, in the run with the first seed.",
                      draft_balance},
};

/* Unasked, a page has no chart of a histogram that is empty, or of the balance of one context. */
static bool is_worth_a_place(const struct summary *summary, const struct key *key,
                             const struct cell *cells, size_t count)
{
    struct short_text values;
    snprintf(values.text, sizeof values.text, "%s.count", key->name);
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        if (key->kind == KEY_HISTOGRAM ? cell_sample(summary, cell, values.text).mean > 0
                                       : cell->run->contexts > 1)
            return true;
    }
    return false;
}

/* Its files are read once for all the keys, and only for those that will be drawn. */
static void add_case(struct charts *charts, const struct keys *keys, struct topic **topics,
                     const struct cell *cells, size_t count)
{
    struct keys drawn = {xcalloc(keys->count, sizeof(struct key)), 0};
    struct topic **homes = xcalloc(keys->count, sizeof(void *));
    for (size_t i = 0; i < keys->count; i++) {
        if (topics[i]->page_only &&
            !is_worth_a_place(charts->summary, &keys->items[i], cells, count))
            continue;
        if (topics[i]->count == MAX_CHARTS) {
            topics[i]->wanted++;
            continue;
        }
        homes[drawn.count] = topics[i];
        drawn.items[drawn.count++] = keys->items[i];
    }
    struct entry *entries = xcalloc(count, sizeof(struct entry));
    for (size_t i = 0; i < count; i++)
        entries[i] =
            (struct entry){&cells[i], details_load(charts->summary->results, &cells[i], &drawn)};
    for (size_t i = 0; i < drawn.count; i++) {
        const struct subject subject = {charts, &drawn.items[i], i, entries, count};
        charts_add(charts, homes[i], "", kinds[subject.key->kind].draft(&subject));
    }
    for (size_t i = 0; i < count; i++)
        details_destroy(&entries[i].details);
    free(entries);
    free(homes);
    free(drawn.items);
}

static struct topic *add_topic(struct charts *charts, const struct key *key, bool page_only)
{
    const char *heading = key->name;
    if (key->kind == KEY_HISTOGRAM)
        heading =
            *key->inner ? pool_text(charts->pool, "Histogram of %s", key->inner) : "Histograms";
    else if (key->kind == KEY_CONTEXTS && key->breakdown == BREAKDOWN_TIME)
        heading = "Balance between cores";
    struct topic *topic =
        charts_add_topic(charts, key->file_name, heading, kinds[key->kind].explanation);
    topic->page_only = page_only;
    topic->notice = key->absence;
    return topic;
}

void case_charts_add(struct charts *charts, const struct keys *plotted, bool for_page)
{
    const struct summary *summary = charts->summary;
    struct keys standing = for_page ? keys_of_page(summary->results) : (struct keys){0};
    size_t most = plotted->count + standing.count;
    struct keys keys = {pool_array(charts->pool, most, sizeof(struct key)), 0};
    struct topic **topics = pool_array(charts->pool, most, sizeof(void *));
    for (size_t i = 0; i < most; i++) {
        bool page_only = i >= plotted->count;
        const struct key *key =
            page_only ? &standing.items[i - plotted->count] : &plotted->items[i];
        if (key->kind >= KEY_HISTOGRAM && !keys_contain(&keys, key->name)) {
            topics[keys.count] = add_topic(charts, key, page_only);
            keys.items[keys.count++] = *key;
        }
    }
    for (size_t first = 0, end = 1; first < summary->count && keys.count > 0; end++) {
        if (end < summary->count && !summary->cells[end].starts_case)
            continue;
        if (!summary->cells[first].is_mean)
            add_case(charts, &keys, topics, &summary->cells[first], end - first);
        first = end;
    }
}
