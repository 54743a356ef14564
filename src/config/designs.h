/* The names of the designs, and which of them combine. A run's design is a set of enum htm_design,
 * written as names joined by `+`. A new design is one bit there and one row in designs.c. */
#pragma once

#include "config/config.h"
#include "config/text.h"

struct design_entry {
    enum htm_design design;
    unsigned conflicts;          /* the designs that it cannot be combined with */
    const char *conflict_reason; /* completes "cannot be combined: " */
    const char *name;
    const char *description;
};

extern const struct design_entry design_table[];
extern const size_t design_count;

/* Refuses an unknown name, and a combination that makes no sense. */
bool design_parse(const char *text, unsigned *designs, struct error *error);

bool design_check_combination(unsigned designs, struct error *error);

/* Whether two labels are one name, or one combination of designs in any order. */
bool design_labels_match(const char *a, const char *b);

/* Names come in the table's order, so that each set has one spelling. */
struct short_text design_format(unsigned designs);
