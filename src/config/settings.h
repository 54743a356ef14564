/* The table of settings, which drives parsing, range checks, `list settings`, the statistics file
 * and the manual's reference. A new setting is one member of struct config and one row in
 * settings_table.c. A design has a struct and a table of its own, which join these at start-up. */
#pragma once

#include "base/text.h"
#include "config/config.h"

/* The settings that options, plans and reports give a meaning of their own. */
#define CORES_SETTING  "machine.cores"
#define DESIGN_SETTING "htm.design"
#define SEED_SETTING   "simulator.seed"

enum setting_type {
    SETTING_COUNT,  /* a uint64_t */
    SETTING_SIZE,   /* a uint64_t, written with a unit */
    SETTING_SWITCH, /* a bool */
    SETTING_CHOICE, /* an unsigned: the index of one of `choices` */
    SETTING_DESIGN, /* a design_set */
};

struct setting {
    const char *name; /* SECTION.KEY */
    size_t offset;    /* in struct config */
    enum setting_type type;
    uint64_t minimum; /* of a count or a size */
    uint64_t maximum;
    const char *const *choices; /* ends with NULL */
    const char *default_text;
    const char *source; /* of the default; NULL if it models no hardware or system */
    const char *description;
    /* The value that does as the release did, if the default does not. A statistics file that lacks
     * the setting stands for it. */
    const char *released_text;
    unsigned query;           /* the HTM_QUERY_ code with which a guest can read it, or 0 */
    bool can_break_atomicity; /* by another value than its default, so random tests leave it */
};

/* The start of a row, for a member of `type`. The default, its source and the description follow. A
 * row does not compile unless the member has the C type that its kind of setting needs. */
#define SETTING_MEMBER(type, member, c_type)                                                       \
    _Generic(((type *)NULL)->member, __typeof__(c_type) : offsetof(type, member))
#define COUNT_ROW(name, type, member, low, high)                                                   \
    name, SETTING_MEMBER(type, member, uint64_t), SETTING_COUNT, low, high, .choices = NULL
#define SIZE_ROW(name, type, member, low, high)                                                    \
    name, SETTING_MEMBER(type, member, uint64_t), SETTING_SIZE, low, high, .choices = NULL
#define SWITCH_ROW(name, type, member)                                                             \
    name, SETTING_MEMBER(type, member, bool), SETTING_SWITCH, .choices = NULL
#define CHOICE_ROW(name, type, member, names)                                                      \
    name, SETTING_MEMBER(type, member, unsigned), SETTING_CHOICE, .choices = (names)

#define KIB (UINT64_C(1) << 10)
#define MIB (KIB << 10)

/* The source of a default that no paper or manual gives. */
#define ESTIMATE "estimate"

/* The settings of one section are next to each other. It is complete once `main` has started. */
extern struct setting setting_table[];
extern size_t setting_count;

/* Whether it is one of a design's own. */
static inline bool setting_is_of_design(const struct setting *setting)
{
    return setting->offset >= offsetof(struct config, of_designs);
}

/* Returns NULL for an unknown name. */
const struct setting *setting_find(const char *name, struct error *error);

/* Leaves `config` as it was if `text` is not a value that the setting allows. */
bool setting_parse(const struct setting *setting, const char *text, struct config *config,
                   struct error *error);

uint64_t setting_value(const struct setting *setting, const struct config *config);

/* `value` must lie between the setting's `minimum` and `setting_largest`. */
void setting_store(const struct setting *setting, struct config *config, uint64_t value);

/* The greatest value of a count, a size, a switch or a choice. */
uint64_t setting_largest(const struct setting *setting);

/* The value, in a form that setting_parse reads back. */
struct short_text setting_format(const struct setting *setting, const struct config *config);

/* The values that it allows, in words. */
struct short_text setting_range(const struct setting *setting);

/* The two halves of its name. */
struct short_text setting_section(const struct setting *setting);
const char *setting_key(const struct setting *setting);
