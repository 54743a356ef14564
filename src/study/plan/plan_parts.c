#include "study/plan/plan_parts.h"

#include "base/text.h"
#include "config/spelling.h"
#include "study/plan/placeholders.h"
#include "study/plan/values.h"

#include <string.h>

bool plan_blame_entry(const struct plan *plan, const struct entry *entry, struct error *error)
{
    if (entry->line)
        return plan_blame(plan, entry->line, error);
    bool names_it = strncmp(error->message, entry->key, strlen(entry->key)) == 0;
    return !names_it && error_add_place(error, entry->key, 0);
}

static bool read_words(const struct plan *plan, const struct entry *entry, struct words *words,
                       struct error *error)
{
    return placeholders_check(plan, entry->value, error) && words_split(words, entry->value, error);
}

/* Around a whole value, quotes may be the file's, which mean nothing, or a shell's. */
static bool check_quotes(const struct entry *entry, struct error *error)
{
    return !entry->quoted || !strpbrk(entry->value, " \t") || strpbrk(entry->value, "'\"\\") ||
           error_set(error, STATUS_ERROR,
                     "this may be one word or several: drop the quotes for several, or write one "
                     "as \"'a b'\"");
}

bool plan_read_environment(const struct plan *plan, const struct entry *entry,
                           struct words *environment, struct error *error)
{
    if (!read_words(plan, entry, environment, error))
        return false;
    for (size_t i = 0; i < environment->count; i++) {
        const char *word = environment->items[i];
        if (!is_assignment(word))
            return error_set(error, STATUS_ERROR, "expected NAME=VALUE, not " QUOTED, word);
    }
    return true;
}

static bool read_setting(const struct plan *plan, const struct entry *entry, struct part *part,
                         struct error *error)
{
    const struct axis *swept = axes_find(&plan->axes, entry->key);
    if (swept && swept->values.count > 1)
        return error_set(error, STATUS_ERROR,
                         "%s is an axis of the sweep, so " QUOTED " cannot have a value of its own",
                         entry->key, part->label);
    struct config config = {0};
    if (!setting_parse(entry->setting, entry->value, &config, error))
        return false;
    words_add(&axes_add(&part->settings, entry->key, entry->setting, entry->line)->values,
              entry->value);
    return true;
}

static bool read_entry(const struct plan *plan, const struct entry *entry, struct part *part,
                       struct error *error)
{
    if (entry->setting)
        return read_setting(plan, entry, part, error);
    if (strcmp(entry->key, "environment") == 0)
        return plan_read_environment(plan, entry, &part->environment, error);
    if (strcmp(entry->key, "arguments") == 0)
        return check_quotes(entry, error) && read_words(plan, entry, &part->arguments, error);
    if (strcmp(entry->key, "directory") != 0)
        return true;
    part->directory = entry->value;
    return placeholders_check(plan, entry->value, error);
}

static bool read_entries(const struct plan *plan, const struct section *section, struct part *part,
                         struct error *error)
{
    for (size_t i = 0; i < section->count; i++) {
        if (!read_entry(plan, &section->entries[i], part, error))
            return plan_blame(plan, section->entries[i].line, error);
    }
    return true;
}

static bool read_program(struct plan *plan, const struct section *section, struct error *error)
{
    const struct entry *command = section_find(section, "command");
    const struct entry *workload = section_find(section, "workload");
    if (!command == !workload) {
        error_set(error, STATUS_ERROR, "the program " QUOTED " needs a command or a workload%s",
                  section->name, command ? ", not both" : "");
        return plan_blame(plan, section->line, error);
    }
    const struct entry *design = section_find(section, DESIGN_SETTING);
    if (design) {
        error_set(error, STATUS_ERROR, "a design belongs under [sweep] or [variant NAME]");
        return plan_blame(plan, design->line, error);
    }
    struct part *part = parts_add(&plan->programs, section->name, (command ?: workload)->line);
    if (workload)
        part->workload = workload->value;
    else if (!read_words(plan, command, &part->arguments, error) ||
             (!part->arguments.count && !error_set(error, STATUS_ERROR, "the command is empty")))
        return plan_blame(plan, command->line, error);
    return read_entries(plan, section, part, error);
}

static bool read_section(struct plan *plan, const struct section *section, struct error *error)
{
    if (section->kind == SECTION_PROGRAM)
        return read_program(plan, section, error);
    struct part *part = parts_add(&plan->variants, section->name, section->line);
    if (!read_entries(plan, section, part, error))
        return false;
    if (axes_find(&part->settings, DESIGN_SETTING))
        return true;
    error_set(error, STATUS_ERROR, "the variant " QUOTED " needs a design, as in 'design = base'",
              section->name);
    return plan_blame(plan, section->line, error);
}

/* Reads the section unless its `if` or `unless` leaves it out. */
static bool read_if_wanted(struct plan *plan, const struct section *section, struct error *error)
{
    static const char *const conditions[] = {"unless", "if"};
    bool wanted = true;
    for (size_t needs_value = 0; needs_value < COUNT_OF(conditions); needs_value++) {
        const struct entry *entry = section_find(section, conditions[needs_value]);
        const struct axis *variable = entry ? axes_find(&plan->axes, entry->value) : NULL;
        if (entry && (!variable || variable->setting)) {
            error_set(error, STATUS_ERROR, "the plan has no variable " QUOTED, entry->value);
            return plan_blame(plan, entry->line, error);
        }
        wanted &= !entry || (*variable->values.items[0] != '\0') == needs_value;
    }
    return !wanted || read_section(plan, section, error);
}

static bool read_all(struct plan *plan, const struct document *document, enum section_kind kind,
                     struct error *error)
{
    for (size_t i = FIRST_NAMED_SECTION; i < document->count; i++) {
        const struct section *section = &document->sections[i];
        if (section->kind == kind && !read_if_wanted(plan, section, error))
            return false;
    }
    return true;
}

/* `list` is the entry that names it. A name with no section is a design or a bundled workload. */
static bool read_named(struct plan *plan, const struct document *document, const struct entry *list,
                       const char *name, struct error *error)
{
    bool is_workload = strcmp(list->key, "workloads") == 0;
    enum section_kind kind = strcmp(list->key, "designs") == 0 ? SECTION_VARIANT : SECTION_PROGRAM;
    struct suggestion suggestion = {.typed = name};
    for (size_t i = FIRST_NAMED_SECTION; i < document->count && !is_workload; i++) {
        const struct section *section = &document->sections[i];
        if (section->kind != kind)
            continue;
        if (names_match(section->name, name))
            return read_if_wanted(plan, section, error);
        suggestion_offer(&suggestion, section->name);
    }
    if (is_workload) {
        const char *label = pool_text(&plan->pool, "%s", name);
        parts_add(&plan->programs, label, list->line)->workload = label;
        return true;
    }
    if (kind == SECTION_VARIANT && plan_add_design(plan, name, list->line, error))
        return true;
    if (kind == SECTION_PROGRAM || suggestion.nearest)
        suggestion_fail(&suggestion, kind == SECTION_PROGRAM ? "program" : "variant", plan->path,
                        error);
    return plan_blame_entry(plan, list, error);
}

static bool read_listed(struct plan *plan, const struct document *document,
                        const struct entry *list, struct error *error)
{
    struct words names = {0};
    bool ok = values_parse_list(list->value, &names, error) || plan_blame_entry(plan, list, error);
    for (size_t i = 0; ok && i < names.count; i++)
        ok = read_named(plan, document, list, names.items[i], error);
    words_destroy(&names);
    return ok;
}

static bool check_labels(const struct plan *plan, const struct parts *parts, struct error *error)
{
    for (size_t i = 0; i < parts->count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (!names_match(parts->items[i].label, parts->items[earlier].label))
                continue;
            error_set(error, STATUS_ERROR, QUOTED " is in the plan twice", parts->items[i].label);
            return plan_blame(plan, parts->items[i].line, error);
        }
    }
    return true;
}

bool plan_read_parts(struct plan *plan, const struct document *document, struct error *error)
{
    const struct section *sweep = &document->sections[SECTION_SWEEP];
    const struct entry *workloads = section_find(sweep, "workloads");
    const struct entry *programs = section_find(sweep, "programs");
    const struct entry *designs = section_find(sweep, "designs");
    return (!workloads || read_listed(plan, document, workloads, error)) &&
           (programs ? read_listed(plan, document, programs, error)
                     : read_all(plan, document, SECTION_PROGRAM, error)) &&
           (designs ? read_listed(plan, document, designs, error)
                    : read_all(plan, document, SECTION_VARIANT, error)) &&
           check_labels(plan, &plan->programs, error) && check_labels(plan, &plan->variants, error);
}
