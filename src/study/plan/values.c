#include "study/plan/values.h"

#include "base/alloc.h"
#include "base/map.h"
#include "config/quantity.h"
#include "config/spelling.h"
#include "study/support/digest.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS      "0123456789"
#define MAX_SECONDS 1e9

static bool check_list(const struct words *items, struct error *error)
{
    struct map seen = {0};
    const char *twice = NULL;
    for (size_t i = 0; i < items->count && !twice; i++) {
        if ((*map_insert(&seen, digest_text(0, items->items[i])))++)
            twice = items->items[i];
    }
    map_destroy(&seen);
    if (twice)
        return error_set(error, STATUS_ERROR, QUOTED " is listed twice", twice);
    return items->count > 0 || error_set(error, STATUS_ERROR, "the list is empty");
}

/* Cuts the next item off `rest`, as strsep does. */
static char *next_item(char **rest)
{
    char *start = *rest + strspn(*rest, " \t");
    char *close = *start && strchr("\"'", *start) ? strchr(start + 1, *start) : NULL;
    *rest = close ? close : start;
    strsep(rest, ",");
    char *item = trim(start);
    if (!close || close[1])
        return item;
    *close = '\0';
    return item + 1;
}

bool values_parse_list(const char *text, struct words *items, struct error *error)
{
    char *copy = xstrdup(text);
    for (char *rest = copy; rest;) {
        const char *item = next_item(&rest);
        if (*item)
            words_add(items, item);
    }
    free(copy);
    return check_list(items, error);
}

static bool refuse_too_many(struct error *error)
{
    return error_set(error, STATUS_ERROR, "that is more than the limit of %s runs",
                     format_count(MAX_RUNS).text);
}

static bool add_value(struct axis *axis, const char *text, struct error *error)
{
    struct config config = {0};
    if (axis->values.count == MAX_RUNS)
        return refuse_too_many(error);
    if (!setting_parse(axis->setting, text, &config, error))
        return false;
    words_add(&axis->values, setting_format(axis->setting, &config).text);
    return true;
}

static bool add_range(struct axis *axis, uint64_t first, uint64_t count, struct error *error)
{
    bool ok = count <= MAX_RUNS || refuse_too_many(error);
    for (uint64_t i = 0; ok && i < count; i++)
        ok = add_value(axis, format_count(first + i).text, error);
    return ok;
}

static bool is_value(const struct axis *axis, const char *text, uint64_t *value)
{
    struct config config = {0};
    struct error ignored;
    if (!setting_parse(axis->setting, text, &config, &ignored))
        return false;
    *value = setting_value(axis->setting, &config);
    return true;
}

/* Whether `text` is values with `separators` between them. A group such as 000 is not one. */
static bool is_list(const struct axis *axis, const char *text, const char *separators)
{
    char *copy = xstrdup(text);
    char *rest = NULL;
    size_t count = 0;
    bool all = true;
    uint64_t value = 0;
    for (char *item = strtok_r(copy, separators, &rest); item && all;
         item = strtok_r(NULL, separators, &rest), count++)
        all = is_value(axis, item, &value) && !(item[0] == '0' && isdigit((unsigned char)item[1]));
    free(copy);
    return all && count > 1;
}

static bool add_item(struct axis *axis, char *text, struct error *error);

static bool add_each(struct axis *axis, char *text, const char *separators, struct error *error)
{
    bool ok = true;
    for (char *rest = text; ok && rest;)
        ok = add_item(axis, trim(strsep(&rest, separators)), error);
    return ok;
}

static bool add_written_range(struct axis *axis, char *text, char *dots, struct error *error)
{
    uint64_t first = 0;
    uint64_t last = 0;
    *dots = '\0';
    if (is_value(axis, trim(text), &first) && is_value(axis, trim(dots + 2), &last) &&
        first <= last)
        return add_range(axis, first, last - first + 1, error);
    return error_set(error, STATUS_ERROR, "a range of %s must run upward, within %s", axis->name,
                     setting_range(axis->setting).text);
}

static bool refuse_ambiguous(const struct axis *axis, const char *text, struct error *error)
{
    return error_set(error, STATUS_ERROR,
                     "%s: " QUOTED " may be one number or a list; write a number without "
                     "separators, or put a comma and a space between values",
                     axis->name, text);
}

/* Commas and spaces part the values of a list, but also the thousands of a number. */
static bool add_item(struct axis *axis, char *text, struct error *error)
{
    uint64_t value = 0;
    if (!*text)
        return true;
    bool whole = is_value(axis, text, &value);
    bool parted = is_list(axis, text, ", \t");
    if (whole && parted)
        return refuse_ambiguous(axis, text, error);
    if (!whole && (parted || strchr(text, ',')))
        return add_each(axis, text, parted ? ", \t" : ",", error);
    char *dots = strstr(text, "..");
    if (dots && axis->setting->type == SETTING_COUNT)
        return add_written_range(axis, text, dots, error);
    return add_value(axis, text, error);
}

bool values_parse_axis(const char *text, struct axis *axis, struct error *error)
{
    uint64_t number = 0;
    if (!axis->setting && strchr(text, ',') && parse_count(text, &number) == QUANTITY_OK)
        return refuse_ambiguous(axis, text, error);
    if (!axis->setting)
        return values_parse_list(text, &axis->values, error);
    /* Only a comma before exactly three digits can be a part of a number. */
    char *copy = xstrdup(text);
    for (char *comma = copy; (comma = strchr(comma, ',')); comma++) {
        if (strspn(comma + 1, DIGITS) != 3)
            *comma = '\n';
    }
    bool ok = add_each(axis, copy, "\n", error);
    free(copy);
    if (ok && axis->values.count == 0)
        return error_set(error, STATUS_ERROR, "%s has no value", axis->name);
    return ok && check_list(&axis->values, error);
}

bool values_parse_seeds(const char *text, uint64_t first, struct axis *axis, struct error *error)
{
    uint64_t count = 0;
    if (is_list(axis, text, ", \t") || parse_count(text, &count) != QUANTITY_OK)
        return values_parse_axis(text, axis, error);
    if (count == 0)
        return error_set(error, STATUS_ERROR, "there must be at least one seed");
    return add_range(axis, first, count, error);
}

static double seconds_in(const char *unit)
{
    static const struct {
        const char *names[4];
        double seconds;
    } units[] = {
        {{"s", "sec", "second", "seconds"}, 1},
        {{"m", "min", "minute", "minutes"}, 60},
        {{"h", "hr", "hour", "hours"}, 3600},
        {{"d", "d", "day", "days"}, 86400},
    };
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        for (size_t name = 0; name < COUNT_OF(units[i].names); name++) {
            if (!*unit || names_match(unit, units[i].names[name]))
                return units[i].seconds;
        }
    }
    return NAN;
}

bool values_parse_seconds(const char *text, uint64_t *seconds, struct error *error)
{
    char *unit = NULL;
    double value = strtod(text, &unit);
    const char *point = strchr(text, '.');
    bool like_thousands = point && strspn(point + 1, DIGITS) == 3;
    value *= seconds_in(unit + strspn(unit, " \t"));
    if (!isdigit((unsigned char)*text) || like_thousands || !(value <= MAX_SECONDS))
        return error_set(error, STATUS_ERROR,
                         "a time limit is written as in 90s, 10m or 1.5h, not " QUOTED, text);
    *seconds = (uint64_t)ceil(value);
    return true;
}

bool values_parse_count(const char *name, const char *text, uint64_t maximum, uint64_t *count,
                        struct error *error)
{
    if (parse_count(text, count) == QUANTITY_OK && *count >= 1 && *count <= maximum)
        return true;
    return error_set(error, STATUS_ERROR, "%s must be 1 to %s, not " QUOTED, name,
                     format_count(maximum).text, text);
}
