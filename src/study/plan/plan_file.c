#include "study/plan/plan_file.h"

#include "base/files.h"
#include "config/machines.h"
#include "config/spelling.h"
#include "config/text_file.h"
#include "study/plan/plan_parts.h"
#include "study/plan/values.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A path in the file is seen from the file's folder, and one on the command line from the user's.
 */
static const char *locate(struct plan *plan, const struct entry *entry, const char *path)
{
    return pool_keep(&plan->pool, path_from(entry->line ? plan->directory : NULL, path));
}

static bool read_variable(struct plan *plan, const struct entry *entry, bool is_path,
                          struct error *error)
{
    if (axes_find(&plan->axes, entry->key))
        return error_set(error, STATUS_ERROR, "%s is under both [variables] and [paths]",
                         entry->key);
    struct axis *axis = axes_add(&plan->axes, entry->key, NULL, entry->line);
    bool has_comma = strchr(entry->value, ',');
    if (!is_path && entry->quoted && has_comma && !strpbrk(entry->value, "'\""))
        return error_set(error, STATUS_ERROR,
                         "this may be one value or a list: drop the quotes for a list, or write "
                         "one as \"'a, b'\"");
    if (!is_path && *entry->value && (has_comma || !entry->quoted))
        return values_parse_axis(entry->value, axis, error);
    const char *value = entry->value;
    if (is_path && *value) {
        const char *path = locate(plan, entry, value);
        if (!(value = pool_keep(&plan->pool, realpath(path, NULL))))
            return file_error("find", path, error);
    }
    words_add(&axis->values, value);
    return true;
}

static bool read_variables(struct plan *plan, const struct section *section, struct error *error)
{
    for (size_t i = 0; i < section->count; i++) {
        if (!read_variable(plan, &section->entries[i], section->kind == SECTION_PATHS, error))
            return plan_blame_entry(plan, &section->entries[i], error);
    }
    return true;
}

static bool read_machine(struct plan *plan, const struct entry *entry, const char *name,
                         struct error *error)
{
    struct plan_machine *machine = &plan->machines[plan->machine_count++];
    for (size_t i = 0; i < machine_preset_count; i++) {
        machine->label = machine_presets[i].name;
        if (names_match(name, machine->label))
            return machine_load(name, &machine->config, error);
    }
    machine->label = pool_text(&plan->pool, "%s", name);
    const char *path = locate(plan, entry, name);
    bool is_file = strpbrk(name, "/.") || access(path, F_OK) == 0;
    return machine_load(is_file ? path : name, &machine->config, error);
}

static bool read_machines(struct plan *plan, const struct entry *entry, struct error *error)
{
    struct words names = {0};
    bool ok = values_parse_list(entry->value, &names, error);
    plan->machines = pool_array(&plan->pool, names.count, sizeof(struct plan_machine));
    for (size_t i = 0; ok && i < names.count; i++)
        ok = read_machine(plan, entry, names.items[i], error);
    words_destroy(&names);
    return ok;
}

static bool read_entry(struct plan *plan, const struct entry *entry, struct error *error)
{
    if (entry->setting)
        return values_parse_axis(
            entry->value, axes_add(&plan->axes, entry->key, entry->setting, entry->line), error);
    if (strcmp(entry->key, "seeds") == 0)
        return values_parse_seeds(entry->value, 1,
                                  axes_add_setting(&plan->axes, SEED_SETTING, entry->line), error);
    if (strcmp(entry->key, "machines") == 0)
        return read_machines(plan, entry, error);
    if (strcmp(entry->key, "time_limit") == 0)
        return values_parse_seconds(entry->value, &plan->time_limit, error);
    if (strcmp(entry->key, "environment") == 0)
        return plan_read_environment(plan, entry, &plan->environment, error);
    if (strcmp(entry->key, "title") == 0)
        plan->title = entry->value;
    return true;
}

static bool read_sweep(struct plan *plan, const struct section *sweep, struct error *error)
{
    for (size_t i = 0; i < sweep->count; i++) {
        if (!read_entry(plan, &sweep->entries[i], error))
            return plan_blame_entry(plan, &sweep->entries[i], error);
    }
    return plan->machine_count > 0 ||
           read_machines(plan, &(struct entry){.value = machine_presets[0].name}, error);
}

static bool apply_overrides(struct document *document, const struct plan_overrides *overrides,
                            struct error *error)
{
    for (size_t i = 0; i < overrides->entries.count; i++) {
        if (!document_set(document, overrides->entries.items[i], error))
            return error_add_place(error, "--set", 0);
    }
    for (size_t i = 0; i < overrides->variables.count; i++) {
        if (!document_define(document, overrides->variables.items[i], error))
            return error_add_place(error, "--define", 0);
    }
    return true;
}

static bool complete(struct plan *plan, struct error *error)
{
    if (plan->variants.count == 0)
        parts_add(&plan->variants, NULL, 0);
    if (plan->programs.count > 0)
        return true;
    error_set(error, STATUS_ERROR,
              "the plan has no program to run: add [program NAME] or 'workloads = NAME'");
    return plan_blame(plan, 0, error);
}

/* A plan that comes through a pipe has no folder of its own. */
static const char *find_directory(struct plan *plan)
{
    char *copy = pool_text(&plan->pool, "%s", plan->path);
    bool is_stream = strncmp(copy, "/dev/fd/", 8) == 0 || strcmp(copy, "/dev/stdin") == 0;
    return pool_keep(&plan->pool, realpath(is_stream ? "." : dirname(copy), NULL));
}

bool plan_file_read(const char *path, const struct plan_overrides *overrides, struct plan *plan,
                    struct error *error)
{
    *plan =
        (struct plan){.path = path, .title = strrchr(path, '/') ? strrchr(path, '/') + 1 : path};
    if (!(plan->text = pool_keep(&plan->pool, text_file_read(path, error))))
        return false;
    if (!(plan->directory = find_directory(plan)))
        return file_error("find the folder of", path, error);

    struct document document;
    bool ok = document_read(&document, plan, error) &&
              apply_overrides(&document, overrides, error) &&
              read_variables(plan, &document.sections[SECTION_VARIABLES], error) &&
              read_variables(plan, &document.sections[SECTION_PATHS], error) &&
              read_sweep(plan, &document.sections[SECTION_SWEEP], error) &&
              plan_read_parts(plan, &document, error) && complete(plan, error);
    document_destroy(&document);
    return ok;
}
