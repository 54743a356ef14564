#include "study/report/keys.h"

#include "config/spelling.h"
#include "study/report/loading.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define HISTOGRAMS       "histograms."
#define SAMPLES          "samples."
#define CONTEXTS         "contexts."
#define HISTOGRAM_MEMBER ".count" /* which each has */
#define MOST_SUGGESTIONS 5
#define FILE_NAME_BYTES  100

/* What a section's bare name stands for. */
static const struct {
    const char *typed;
    const char *meant;
} shorthands[] = {
    {"samples", SAMPLES "transactions.committed"},
    {"contexts", CONTEXTS "time"},
};

/* The totals that each context has too. A sample has these and the counters. */
static const char *const context_totals[] = {"instructions", "transactions.", "aborts.", "time."};

static bool starts_with(const char *text, const char *prefix)
{
    return starts_with_any(text, &prefix, 1);
}

/* "histograms.NAME" if the number is that histogram's count, or else NULL. */
static const char *histogram_counted_by(struct pool *pool, const char *number)
{
    const char *member = strrchr(number, '.');
    if (!starts_with(number, HISTOGRAMS) || member < number + strlen(HISTOGRAMS) ||
        strcmp(member, HISTOGRAM_MEMBER) != 0)
        return NULL;
    return pool_text(pool, "%.*s", (int)(member - number), number);
}

static void list_keys_of(struct names *all, struct pool *pool, const struct words *numbers)
{
    for (size_t i = 0; i < numbers->count; i++) {
        const char *number = numbers->items[i];
        const char *histogram = histogram_counted_by(pool, number);
        if (histogram)
            names_add(all, histogram);
        names_add(all, number);
    }
    for (size_t i = 0; i < numbers->count; i++) {
        const char *number = numbers->items[i];
        bool is_by_context = starts_with_any(number, context_totals, COUNT_OF(context_totals));
        if (is_by_context)
            names_add(all, pool_text(pool, CONTEXTS "%s", number));
        if (is_by_context || starts_with(number, "counters."))
            names_add(all, pool_text(pool, SAMPLES "%s", number));
    }
}

static struct names list_keys(struct results *results)
{
    static const char *const sums[] = {CONTEXTS "time", CONTEXTS "aborts", SAMPLES "aborts"};
    struct names all = {0};
    for (enum breakdown_kind kind = 0; kind < BREAKDOWN_COUNT; kind++)
        names_add(&all, breakdown_key(kind));
    for (size_t i = 0; i < COUNT_OF(shorthands); i++)
        names_add(&all, shorthands[i].typed);
    for (size_t i = 0; i < COUNT_OF(sums); i++)
        names_add(&all, sums[i]);
    struct results blank;
    results_init(&blank);
    results_load_blank(&blank);
    list_keys_of(&all, &results->pool, &blank.numbers.list);
    list_keys_of(&all, &results->pool, &results->numbers.list);
    results_destroy(&blank);
    return all;
}

/* How many slips lead from the key, or from an end of it, to what was typed; or SIZE_MAX. */
static size_t slips(const char *typed, const char *key)
{
    struct suggestion suggestion = {.typed = typed};
    suggestion_offer(&suggestion, key);
    for (const char *next = key; *next; next++) {
        if (*next == '.')
            suggestion_offer(&suggestion, next + 1);
    }
    return suggestion.nearest ? suggestion.distance : SIZE_MAX;
}

/* The keys that take the fewest slips, or one more. */
static struct short_text nearest_keys(const struct words *all, const char *typed)
{
    size_t fewest = SIZE_MAX;
    for (size_t i = 0; i < all->count; i++)
        fewest = min_u64(fewest, slips(typed, all->items[i]));
    struct short_text list = {0};
    size_t count = 0;
    for (size_t extra = 0; extra <= 1 && fewest != SIZE_MAX; extra++) {
        for (size_t i = 0; i < all->count && count < MOST_SUGGESTIONS; i++) {
            if (slips(typed, all->items[i]) == fewest + extra) {
                short_text_append(&list, ", ", all->items[i]);
                count++;
            }
        }
    }
    return list;
}

static bool fail_with_nearest(const struct words *all, const char *typed, struct error *error)
{
    struct short_text nearest = nearest_keys(all, typed);
    const char *last_part = strrchr(typed, '.');
    if (!*nearest.text && last_part) /* perhaps it is under another section */
        nearest = nearest_keys(all, last_part + 1);
    if (*nearest.text)
        return error_set(error, STATUS_ERROR,
                         "--plot: unknown statistic " QUOTED "; did you mean %s?", typed,
                         nearest.text);
    return error_set(error, STATUS_ERROR,
                     "--plot: unknown statistic " QUOTED
                     "; a key is a path in the statistics file, "
                     "such as counters.flits, aborts, histograms.read_set, contexts.time or "
                     "samples.instructions",
                     typed);
}

static bool any_run_has(const struct results *results, const struct key *key, const char *number)
{
    size_t index = names_find(&results->numbers, number);
    for (const struct result *run = results->runs; run < results->runs + results->count; run++) {
        bool has_list = key->kind == KEY_SAMPLES    ? run->has_samples
                        : key->kind == KEY_CONTEXTS ? run->contexts > 0
                                                    : true;
        bool has_number = key->breakdown != BREAKDOWN_COUNT || !isnan(result_number(run, index));
        if (!run->failure && has_list && has_number)
            return true;
    }
    return false;
}

static const char *explain_absence(struct results *results, const struct key *key)
{
    struct pool *pool = &results->pool;
    const char *number =
        key->kind == KEY_HISTOGRAM ? pool_text(pool, "%s" HISTOGRAM_MEMBER, key->name) : key->inner;
    if (any_run_has(results, key, number))
        return NULL;
    return pool_text(pool, "%s is missing from every run%s", key->name,
                     key->kind == KEY_SAMPLES ? "; samples are off by default, and " HOW_TO_SAMPLE
                                              : "");
}

/* A statistics file may hold any key. */
static const char *file_name_of(struct pool *pool, const char *name)
{
    char *file_name = pool_text(pool, "%.*s", FILE_NAME_BYTES, name);
    for (char *next = file_name; *next; next++) {
        if (!isalnum((unsigned char)*next) && (next == file_name || !strchr(".-+", *next)))
            *next = '_';
    }
    return file_name;
}

static struct key key_make(struct results *results, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(shorthands); i++)
        name = strcmp(name, shorthands[i].typed) == 0 ? shorthands[i].meant : name;
    struct key key = {.kind = KEY_NUMBER, .name = pool_text(&results->pool, "%s", name)};
    if (starts_with(name, SAMPLES))
        key.kind = KEY_SAMPLES;
    else if (starts_with(name, CONTEXTS))
        key.kind = KEY_CONTEXTS;
    else if (starts_with(name, HISTOGRAMS) && !strchr(name + strlen(HISTOGRAMS), '.'))
        key.kind = KEY_HISTOGRAM;
    key.inner = key.kind == KEY_NUMBER ? key.name : strchr(key.name, '.') + 1;
    key.breakdown = key.kind == KEY_HISTOGRAM ? BREAKDOWN_COUNT : breakdown_named(key.inner);
    if (key.kind == KEY_NUMBER && key.breakdown != BREAKDOWN_COUNT)
        key.kind = KEY_BREAKDOWN;
    key.file_name = file_name_of(&results->pool, name);
    key.absence = explain_absence(results, &key);
    return key;
}

bool keys_contain(const struct keys *keys, const char *name)
{
    for (size_t i = 0; i < keys->count; i++) {
        if (strcmp(keys->items[i].name, name) == 0)
            return true;
    }
    return false;
}

static void add_key(struct keys *keys, struct key key)
{
    if (!keys_contain(keys, key.name))
        keys->items[keys->count++] = key;
}

static size_t find_name(const struct words *all, const char *typed)
{
    for (size_t i = 0; i < all->count; i++) {
        if (names_match(typed, all->items[i]))
            return i;
    }
    return NO_SUCH_NAME;
}

bool keys_find(struct keys *keys, struct results *results, const struct words *typed,
               struct error *error)
{
    *keys = (struct keys){.items = pool_array(&results->pool, typed->count, sizeof(struct key))};
    if (typed->count == 0)
        return true;
    struct names all = list_keys(results);
    bool ok = true;
    for (size_t i = 0; ok && i < typed->count; i++) {
        size_t name = find_name(&all.list, typed->items[i]);
        if (name != NO_SUCH_NAME)
            add_key(keys, key_make(results, all.list.items[name]));
        else
            ok = fail_with_nearest(&all.list, typed->items[i], error);
    }
    names_free(&all);
    return ok;
}

struct keys keys_of_page(struct results *results)
{
    const struct words *numbers = &results->numbers.list;
    struct keys keys = {.items =
                            pool_array(&results->pool, numbers->count + 2, sizeof(struct key))};
    for (size_t i = 0; i < numbers->count; i++) {
        const char *histogram = histogram_counted_by(&results->pool, numbers->items[i]);
        if (histogram)
            add_key(&keys, key_make(results, histogram));
    }
    if (keys.count == 0)
        add_key(&keys, (struct key){KEY_HISTOGRAM, "histograms", "histograms", "", BREAKDOWN_COUNT,
                                    "Histograms are missing from every run"});
    add_key(&keys, key_make(results, CONTEXTS "time"));
    return keys;
}
