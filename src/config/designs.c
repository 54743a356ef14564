#include "config/designs.h"

#include "base/alloc.h"
#include "config/spelling.h"

#include <stdlib.h>
#include <string.h>

#define EVERY_DESIGN (~0U)

const struct design_entry design_table[] = {
    {
        .design = DESIGN_BASE,
        .name = "base",
        .description = "Best-effort HTM like Intel's RTM: the requester wins a conflict, the write "
                       "set must fit in L1, and a section that keeps aborting takes a global lock.",
    },
    {
        .design = DESIGN_LOCK,
        .name = "lock",
        .description = "No speculation: every atomic section takes the global lock.",
        .conflicts = EVERY_DESIGN,
        .conflict_reason = "'lock' never starts a transaction, so the other would have no effect",
    },
};

const size_t design_count = COUNT_OF(design_table);

static bool add_design(const char *name, unsigned *designs, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < design_count; i++) {
        if (names_match(name, design_table[i].name)) {
            *designs |= design_table[i].design;
            return true;
        }
        suggestion_offer(&suggestion, design_table[i].name);
    }
    return suggestion_fail(&suggestion, "design", "htmsim list designs", error);
}

static bool check_combination(unsigned designs, struct error *error)
{
    for (size_t i = 0; i < design_count; i++) {
        const struct design_entry *entry = &design_table[i];
        unsigned clashing = designs & entry->conflicts & ~entry->design;
        if ((designs & entry->design) && clashing)
            return error_set(error, STATUS_ERROR, "designs '%s' and '%s' cannot be combined: %s",
                             design_format(clashing).text, entry->name, entry->conflict_reason);
    }
    return true;
}

bool design_parse(const char *text, unsigned *designs, struct error *error)
{
    char *names = xstrdup(text);
    unsigned found = 0;
    bool ok = true;
    for (char *rest = names; ok && rest;) {
        const char *name = trim(strsep(&rest, "+"));
        ok = *name ? add_design(name, &found, error)
                   : error_set(error, STATUS_ERROR, "a design's name is missing in " QUOTED, text);
    }
    free(names);
    if (!ok || !check_combination(found, error))
        return false;
    *designs = found;
    return true;
}

struct short_text design_format(unsigned designs)
{
    struct short_text result = {0};
    for (size_t i = 0; i < design_count; i++) {
        if (designs & design_table[i].design)
            short_text_append(&result, "+", design_table[i].name);
    }
    return result;
}
