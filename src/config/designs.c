#include "config/designs.h"

#include "base/alloc.h"
#include "config/spelling.h"

#include <stdlib.h>
#include <string.h>

/* The parts that make the same choice. */
#define ARBITERS                                                                                   \
    (HTM_DESIGN_POWER | HTM_DESIGN_POWER_PLUS | HTM_DESIGN_LOGTM | HTM_DESIGN_PLEASE |             \
     HTM_DESIGN_FASTM_ABORT)
#define EVERY_DESIGN (~0U)
#define ONE_ARBITER  "each decides who wins a conflict"

const struct design_entry design_table[] = {
    {
        .design = HTM_DESIGN_BASE,
        .name = "base",
        .description = "Best-effort HTM like Intel's RTM: the requester wins a conflict, the write "
                       "set must fit in L1, and a section that keeps aborting takes a global lock.",
    },
    {
        .design = HTM_DESIGN_CIT,
        .name = "cit",
        .description = "Concurrent irrevocability: a section that keeps aborting runs as a "
                       "transaction that cannot, and takes the lock only if it must.",
        .conflicts = HTM_DESIGN_LAZY_IRR | HTM_DESIGN_COO,
        .conflict_reason = "'cit' must be the only one to take the fallback lock, and already "
                           "commits on overflow",
    },
    {
        .design = HTM_DESIGN_LAZY_IRR,
        .name = "lazy-irr",
        .description = "Lazy irrevocability: transactions run beside the holder of a hardware "
                       "token, and wait for it before they commit.",
        .conflicts = HTM_DESIGN_COO,
        .conflict_reason = "'lazy-irr' has a token, and no lock for an overflow to take",
    },
    {
        .design = HTM_DESIGN_POWER,
        .name = "power",
        .description = "Power transactions: a section that keeps aborting tries once more with a "
                       "priority that nacks other transactions.",
        .conflicts = ARBITERS,
        .conflict_reason = ONE_ARBITER,
    },
    {
        .design = HTM_DESIGN_POWER_PLUS,
        .name = "power-plus",
        .description = "Power transactions, with a status bit for the aborts that one causes.",
        .conflicts = ARBITERS,
        .conflict_reason = ONE_ARBITER,
    },
    {
        .design = HTM_DESIGN_LOGTM,
        .name = "logtm",
        .description = "LogTM-SE: unbounded transactions that write in place, keep an undo log, "
                       "and stall on a conflict.",
        .conflicts = ~(unsigned)(HTM_DESIGN_BASE | HTM_DESIGN_PREFAULT | HTM_DESIGN_SOK),
        .conflict_reason = "'logtm' settles conflicts itself, survives overflows, faults and "
                           "interrupts, and has no retry limit",
    },
    {
        .design = HTM_DESIGN_PFTOUCH,
        .name = "pftouch",
        .description = "A page fault's abort reports the address. The handler touches it and "
                       "tries again, without the lock.",
        .conflicts = HTM_DESIGN_SUSPENDED,
        .conflict_reason = "a suspended transaction does not abort on a page fault",
    },
    {
        .design = HTM_DESIGN_SUSPENDED,
        .name = "suspended",
        .description = "A transaction is suspended while the kernel serves a page fault or an "
                       "interrupt, and then goes on.",
    },
    {
        .design = HTM_DESIGN_PREFAULT,
        .name = "prefault",
        .description = "Each section first touches the memory that its thread will allocate next.",
    },
    {
        .design = HTM_DESIGN_COO,
        .name = "coo",
        .description = "Commit on overflow: a transaction that no longer fits writes its lock, "
                       "commits, and goes on under the lock.",
    },
    {
        .design = HTM_DESIGN_PLEASE,
        .name = "please",
        .description = "PleaseTM: a transaction gives up a contested line with a plea, refetches "
                       "it and validates it. please.policy decides who yields.",
        .conflicts = ARBITERS,
        .conflict_reason = ONE_ARBITER,
    },
    {
        .design = HTM_DESIGN_FASTM_ABORT,
        .name = "fastm-abort",
        .description = "The older of two conflicting transactions nacks the younger, which aborts.",
    },
    {
        .design = HTM_DESIGN_HOURGLASS,
        .name = "hourglass",
        .description = "A section that keeps aborting stops others from starting, and tries "
                       "again, before it takes the lock.",
        .conflicts = HTM_DESIGN_POWER | HTM_DESIGN_POWER_PLUS,
        .conflict_reason = "each is the next step for a section that has used its attempts",
    },
    {
        .design = HTM_DESIGN_SOK,
        .name = "sok",
        .description = "Serialise on killer: an aborted transaction waits for the one that aborted "
                       "it to commit.",
    },
    {
        .design = HTM_DESIGN_HYBRID,
        .name = "hybrid",
        .description = "Hybrid TM: a transactional buffer and instructions with which hardware and "
                       "software transactions on objects run side by side.",
        .conflicts = ~(unsigned)HTM_DESIGN_BASE,
        .conflict_reason = "'hybrid' has its own instructions, and falls back to software "
                           "transactions",
    },
    {
        .design = HTM_DESIGN_LOCK,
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

bool design_check_combination(unsigned designs, struct error *error)
{
    /* The later rows have the more general reasons. */
    for (size_t i = design_count; i-- > 0;) {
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
    if (!ok || !design_check_combination(found, error))
        return false;
    *designs = found;
    return true;
}

bool design_labels_match(const char *a, const char *b)
{
    unsigned first = 0, second = 0;
    struct error ignored;
    return names_match(a, b) || (strchr(a, '+') && design_parse(a, &first, &ignored) &&
                                 design_parse(b, &second, &ignored) && first == second);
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
