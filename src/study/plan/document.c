#include "study/plan/document.h"

#include "base/alloc.h"
#include "config/ini_text.h"
#include "config/quantity.h"
#include "config/spelling.h"
#include "study/plan/placeholders.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define PLAN_FORMAT  1
#define MAX_ENTRIES  10000 /* in all; looking for a repeated one takes quadratic time */
#define HELP_COMMAND "htmsim sweep --help"

enum {
    IN_SWEEP = 1 << SECTION_SWEEP,
    IN_PROGRAM = 1 << SECTION_PROGRAM,
    IN_VARIANT = 1 << SECTION_VARIANT,
    IN_PARTS = IN_PROGRAM | IN_VARIANT,
};

static const struct key {
    const char *spellings[4];
    unsigned places;
    const char *setting; /* that it stands for */
} keys[] = {
    {{"format"}, IN_SWEEP, NULL},
    {{"title"}, IN_SWEEP, NULL},
    {{"machines", "machine"}, IN_SWEEP, NULL},
    {{"designs", "design", "variants", DESIGN_SETTING}, IN_SWEEP, NULL},
    {{"programs"}, IN_SWEEP, NULL},
    {{"workloads", "workload"}, IN_SWEEP, NULL},
    {{"seeds", SEED_SETTING, "seed"}, IN_SWEEP, SEED_SETTING},
    {{"time_limit"}, IN_SWEEP, NULL},
    {{"cores"}, IN_SWEEP | IN_PARTS, CORES_SETTING},
    {{"environment", "env"}, IN_SWEEP | IN_PARTS, NULL},
    {{"command"}, IN_PROGRAM, NULL},
    {{"workload"}, IN_PROGRAM, NULL},
    {{"directory"}, IN_PROGRAM, NULL},
    {{"arguments", "args"}, IN_PARTS, NULL},
    {{"if"}, IN_PARTS, NULL},
    {{"unless"}, IN_PARTS, NULL},
    {{"design"}, IN_VARIANT, DESIGN_SETTING},
};

static const char *const headings[] = {
    [SECTION_SWEEP] = "sweep",     [SECTION_VARIABLES] = "variables", [SECTION_PATHS] = "paths",
    [SECTION_PROGRAM] = "program", [SECTION_VARIANT] = "variant",
};

struct reading {
    struct document *document;
    size_t section;
    const char *prefix; /* under a heading of settings, or NULL */
    size_t entries;
};

struct entry *section_find(const struct section *section, const char *key)
{
    for (size_t i = 0; i < section->count; i++) {
        if (names_match(section->entries[i].key, key))
            return &section->entries[i];
    }
    return NULL;
}

static void add_section(struct document *document, enum section_kind kind, const char *name,
                        unsigned line)
{
    document->sections = array_reserve(document->sections, &document->capacity, document->count + 1,
                                       sizeof(struct section));
    document->sections[document->count++] =
        (struct section){.kind = kind, .name = name, .line = line};
}

static bool name_setting(struct entry *entry, const char *name, struct error *error)
{
    entry->setting = setting_find(name, error);
    if (entry->setting)
        entry->key = entry->setting->name;
    return entry->setting;
}

static const struct key *find_key(const char *name, enum section_kind kind,
                                  struct suggestion *suggestion)
{
    for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
        for (size_t i = 0; i < COUNT_OF(key->spellings) && key->spellings[i]; i++) {
            if (!(key->places & 1U << kind))
                break;
            if (names_match(name, key->spellings[i]))
                return key;
            suggestion_offer(suggestion, key->spellings[i]);
        }
    }
    return NULL;
}

static bool explain_unknown_key(const struct suggestion *suggestion, enum section_kind kind,
                                struct error *error)
{
    struct suggestion ignored = *suggestion;
    for (enum section_kind other = 0; other < COUNT_OF(headings); other++) {
        if (find_key(suggestion->typed, other, &ignored))
            return error_set(error, STATUS_ERROR, QUOTED " belongs under [%s%s], not [%s]",
                             suggestion->typed, headings[other],
                             other == SECTION_SWEEP ? "" : " NAME", headings[kind]);
    }
    if (suggestion->nearest)
        return suggestion_fail(suggestion, "key", HELP_COMMAND, error);
    /* It may be a setting without its section, which the table of settings can point out. */
    setting_find(suggestion->typed, error);
    return false;
}

static bool name_variable(const struct entry *entry, struct error *error)
{
    if (!placeholder_is_name(entry->key))
        return error_set(error, STATUS_ERROR,
                         "a variable's name is a letter and then letters, digits, _ and -, "
                         "not " QUOTED,
                         entry->key);
    return !placeholder_is_built_in(entry->key) ||
           error_set(error, STATUS_ERROR, "{%s} is built in, and cannot be a variable", entry->key);
}

/* Gives the entry's key its one name. */
static bool name_key(struct entry *entry, enum section_kind kind, struct error *error)
{
    if (kind == SECTION_VARIABLES || kind == SECTION_PATHS)
        return name_variable(entry, error);
    struct suggestion suggestion = {.typed = entry->key};
    const struct key *key = find_key(entry->key, kind, &suggestion);
    if (!key && strchr(entry->key, '.'))
        return name_setting(entry, entry->key, error);
    if (!key)
        return explain_unknown_key(&suggestion, kind, error);
    /* `seeds = 5` is five of them, and `seed = 5` is that one. */
    if (key->setting && !names_match(entry->key, "seeds"))
        return name_setting(entry, key->setting, error);
    entry->key = key->spellings[0];
    return true;
}

static struct entry *find_same(const struct section *section, const char *key)
{
    struct entry *same = section_find(section, key);
    if (!same && section->kind == SECTION_SWEEP && strcmp(key, "seeds") == 0)
        return section_find(section, SEED_SETTING);
    if (!same && section->kind == SECTION_SWEEP && strcmp(key, SEED_SETTING) == 0)
        return section_find(section, "seeds");
    return same;
}

static bool put_entry(struct section *section, struct entry entry, struct error *error)
{
    if (!name_key(&entry, section->kind, error))
        return false;
    struct entry *same = find_same(section, entry.key);
    if (same && entry.line &&
        (strcmp(same->value, entry.value) != 0 || same->setting != entry.setting))
        return error_set(error, STATUS_ERROR, "%s was given another value on line %u", entry.key,
                         same->line);
    if (!same) {
        section->entries = array_reserve(section->entries, &section->capacity, section->count + 1,
                                         sizeof(struct entry));
        same = &section->entries[section->count++];
    }
    *same = entry;
    return true;
}

static bool open_named_section(struct reading *reading, enum section_kind kind, char *name,
                               unsigned line, struct error *error)
{
    struct document *document = reading->document;
    size_t length = strlen(name);
    if (length >= 2 && name[0] == '"' && name[length - 1] == '"') {
        name[length - 1] = '\0';
        name++;
    }
    if (!*name)
        return error_set(error, STATUS_ERROR, "a %s needs a name, as in [%s NAME]", headings[kind],
                         headings[kind]);
    for (size_t i = FIRST_NAMED_SECTION; i < document->count; i++) {
        const struct section *other = &document->sections[i];
        if (other->kind == kind && names_match(other->name, name))
            return error_set(error, STATUS_ERROR, "there is already a %s " QUOTED ", on line %u",
                             headings[kind], name, other->line);
    }
    reading->section = document->count;
    add_section(document, kind, name, line);
    return true;
}

static bool is_section_of_settings(const char *name)
{
    for (size_t i = 0; i < setting_count; i++) {
        if (names_match(name, setting_section(&setting_table[i]).text))
            return true;
    }
    return false;
}

static bool read_heading(struct reading *reading, const struct ini_entry *heading,
                         struct error *error)
{
    char *rest = pool_text(reading->document->pool, "%s", heading->section);
    const char *word = strsep(&rest, " \t:");
    char *name = trim(rest ? rest : strchr(word, '\0'));
    struct suggestion suggestion = {.typed = heading->section};
    reading->prefix = NULL;
    for (enum section_kind kind = 0; kind < COUNT_OF(headings); kind++) {
        if (names_match(word, headings[kind]) && kind >= FIRST_NAMED_SECTION)
            return open_named_section(reading, kind, name, heading->line, error);
        reading->section = kind;
        if (names_match(heading->section, headings[kind]))
            return true;
        suggestion_offer(&suggestion, headings[kind]);
    }
    reading->section = SECTION_SWEEP;
    reading->prefix = word;
    return is_section_of_settings(heading->section) ||
           suggestion_fail(&suggestion, "section", HELP_COMMAND, error);
}

/* This comes at once, since a later format may have keys that would be refused less helpfully. */
static bool check_format(const char *text, struct error *error)
{
    uint64_t format = 0;
    if (parse_count(text, &format) == QUANTITY_OK && format >= 1 && format <= PLAN_FORMAT)
        return true;
    return error_set(error, STATUS_ERROR,
                     "this htmsim reads plans of format %d, not " QUOTED "; a later release may",
                     PLAN_FORMAT, text);
}

/* Which code page other bytes are in cannot be told, and they would reach the guest unchanged. */
static bool check_encoding(const char *text, struct error *error)
{
    json_t *valid = json_string(text);
    json_decref(valid);
    return valid || error_set(error, STATUS_ERROR, "this line is not UTF-8; save the plan as that");
}

static bool read_line(void *context, const struct ini_entry *line, struct error *error)
{
    struct reading *reading = context;
    struct pool *pool = reading->document->pool;
    if (++reading->entries > MAX_ENTRIES)
        return error_set(error, STATUS_ERROR, "a plan may have at most %d entries", MAX_ENTRIES);
    if (!check_encoding(line->key ? line->value : line->section, error))
        return false;
    if (!line->key)
        return read_heading(reading, line, error);
    if (reading->section == SECTION_SWEEP && names_match(line->key, "format"))
        return check_format(line->value, error);
    bool prefixed = reading->prefix && !strchr(line->key, '.');
    struct entry entry = {
        .key = pool_text(pool, "%s%s%s", prefixed ? reading->prefix : "", prefixed ? "." : "",
                         line->key),
        .value = pool_text(pool, "%s", line->value),
        .line = line->line,
        .quoted = line->quoted,
    };
    return put_entry(&reading->document->sections[reading->section], entry, error);
}

bool document_read(struct document *document, struct plan *plan, struct error *error)
{
    *document = (struct document){.pool = &plan->pool};
    for (enum section_kind kind = 0; kind < FIRST_NAMED_SECTION; kind++)
        add_section(document, kind, "", 0);
    struct reading reading = {.document = document};
    return ini_text_visit_with_headings(plan->text, plan->path, read_line, &reading, error);
}

static bool split_assignment(struct document *document, const char *assignment, struct entry *entry,
                             struct error *error)
{
    char *value = pool_text(document->pool, "%s", assignment);
    *entry = (struct entry){.key = trim(strsep(&value, "="))};
    entry->value = value ? trim(value) : "";
    return value || error_set(error, STATUS_ERROR, "expected NAME=VALUE, not " QUOTED, assignment);
}

bool document_set(struct document *document, const char *assignment, struct error *error)
{
    struct entry entry;
    return split_assignment(document, assignment, &entry, error) &&
           put_entry(&document->sections[SECTION_SWEEP], entry, error);
}

bool document_define(struct document *document, const char *assignment, struct error *error)
{
    struct entry entry;
    if (!split_assignment(document, assignment, &entry, error))
        return false;
    struct short_text known = {0};
    for (enum section_kind kind = SECTION_VARIABLES; kind <= SECTION_PATHS; kind++) {
        struct section *section = &document->sections[kind];
        if (section_find(section, entry.key))
            return put_entry(section, entry, error);
        for (size_t i = 0; i < section->count; i++)
            short_text_append(&known, ", ", section->entries[i].key);
    }
    return error_set(error, STATUS_ERROR, "the plan has no variable " QUOTED "; it has %s",
                     entry.key, *known.text ? known.text : "none");
}

void document_destroy(struct document *document)
{
    for (size_t i = 0; i < document->count; i++)
        free(document->sections[i].entries);
    free(document->sections);
}
