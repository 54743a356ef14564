#include "study/plan/point.h"

#include "base/json.h"
#include "config/designs.h"
#include "config/quantity.h"
#include "config/spelling.h"
#include "study/plan/placeholders.h"

#include <inttypes.h>
#include <string.h>

bool point_count(const struct plan *plan, size_t *count, struct error *error)
{
    double runs =
        (double)plan->programs.count * (double)plan->machine_count * (double)plan->variants.count;
    const struct axis *longest = NULL;
    for (size_t i = 0; i < plan->axes.count; i++) {
        const struct axis *axis = &plan->axes.items[i];
        runs *= (double)axis->values.count;
        if (!longest || axis->values.count > longest->values.count)
            longest = axis;
    }
    if (runs <= MAX_RUNS) {
        *count = (size_t)runs;
        return true;
    }
    error_set(error, STATUS_ERROR, "that makes %s%s runs, and the limit is %s",
              runs > 1e15 ? "over " : "", format_count((uint64_t)(runs > 1e15 ? 1e15 : runs)).text,
              format_count(MAX_RUNS).text);
    return plan_blame(plan, longest ? longest->line : 0, error);
}

/* Takes the lowest digit off a number in mixed radix. */
static size_t take_digit(size_t *index, size_t radix)
{
    size_t digit = *index % radix;
    *index /= radix;
    return digit;
}

static bool is_named(const struct axis *axis, const char *name)
{
    return strcmp(axis->name, name) == 0;
}

static bool is_cores_or_seed(const struct axis *axis)
{
    return is_named(axis, CORES_SETTING) || is_named(axis, SEED_SETTING);
}

/* A NULL `name` stands for all axes but the cores and the seed. */
static void select_values(struct point *point, size_t *index, const char *name)
{
    const struct axes *axes = &point->plan->axes;
    for (size_t i = axes->count; i-- > 0;) {
        const struct axis *axis = &axes->items[i];
        if (name ? is_named(axis, name) : !is_cores_or_seed(axis))
            point->values[i] = axis->values.items[take_digit(index, axis->values.count)];
    }
}

/* `values` are one for each axis, or NULL for their first. */
static bool apply(const struct axes *axes, const char **values, struct config *config,
                  struct error *error)
{
    for (size_t i = 0; i < axes->count; i++) {
        const struct axis *axis = &axes->items[i];
        if (axis->setting &&
            !setting_parse(axis->setting, values ? values[i] : axis->values.items[0], config,
                           error))
            return false;
    }
    return true;
}

/* The line of the setting that the message names first, as a rule about several settings does. */
static unsigned line_to_blame(const struct point *point, const char *message)
{
    const struct axes *sources[] = {&point->variant->settings, &point->program->settings,
                                    &point->plan->axes};
    const char *first = NULL;
    const struct axis *cores = axes_find(&point->plan->axes, CORES_SETTING);
    unsigned line = cores ? cores->line : 0;
    for (size_t source = 0; source < COUNT_OF(sources); source++) {
        for (size_t i = 0; i < sources[source]->count; i++) {
            const struct axis *axis = &sources[source]->items[i];
            const char *mention = axis->setting ? strstr(message, axis->name) : NULL;
            if (mention && (!first || mention < first)) {
                first = mention;
                line = axis->line;
            }
        }
    }
    return line ? line : point->variant->line;
}

bool point_select(struct point *point, size_t index, struct error *error)
{
    const struct plan *plan = point->plan;
    select_values(point, &index, SEED_SETTING);
    point->variant = &plan->variants.items[take_digit(&index, plan->variants.count)];
    select_values(point, &index, CORES_SETTING);
    select_values(point, &index, NULL);
    point->machine = &plan->machines[take_digit(&index, plan->machine_count)];
    point->program = &plan->programs.items[index];

    point->config = point->machine->config;
    return (apply(&plan->axes, point->values, &point->config, error) &&
            apply(&point->program->settings, NULL, &point->config, error) &&
            apply(&point->variant->settings, NULL, &point->config, error) &&
            config_validate(&point->config, error)) ||
           plan_blame(plan, line_to_blame(point, error->message), error);
}

static const char *look_up(void *context, const char *name)
{
    struct point *point = context;
    const struct axis *axis = axes_find(&point->plan->axes, name);
    if (axis)
        return point->values[axis - point->plan->axes.items];
    if (!placeholder_is_built_in(name))
        return NULL;
    uint64_t number = point->config.machine.cores;
    if (names_match(name, THREADS_PLACEHOLDER))
        number = config_contexts(&point->config);
    if (names_match(name, SEED_PLACEHOLDER))
        number = point->config.simulator.seed;
    snprintf(point->number, sizeof point->number, "%" PRIu64, number);
    return point->number;
}

char *point_fill(struct point *point, const char *text)
{
    return placeholders_fill(text, look_up, point);
}

char *point_labels(const struct point *point)
{
    json_t *axes = json_object();
    for (size_t i = 0; i < point->plan->axes.count; i++) {
        const struct axis *axis = &point->plan->axes.items[i];
        if (axis->values.count > 1 && !is_cores_or_seed(axis))
            json_object_set_new(axes, axis->name, text_to_json(point->values[i]));
    }
    struct short_text design = design_format(point->config.htm.design);
    json_t *labels =
        json_pack("{so so so so}", "program", text_to_json(point->program->label), "variant",
                  text_to_json(point->variant->label ? point->variant->label : design.text),
                  "machine", text_to_json(point->machine->label), "axes", axes);
    char *text = json_dumps(labels, 0);
    json_decref(labels);
    return text;
}
