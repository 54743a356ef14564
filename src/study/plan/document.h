/* A plan's file as sections of entries, before any value has been given a meaning. Other spellings
 * of a key have been replaced by its one name, and no key has two values. */
#pragma once

#include "study/plan/plan.h"

enum section_kind {
    SECTION_SWEEP, /* also holds what was under a heading of settings, such as [l1d] */
    SECTION_VARIABLES,
    SECTION_PATHS,
    SECTION_PROGRAM,
    SECTION_VARIANT,
};

/* The first three kinds have one section each, at that index. */
#define FIRST_NAMED_SECTION SECTION_PROGRAM

struct entry {
    const char *key;
    const char *value;
    const struct setting *setting; /* if the key names one */
    unsigned line;                 /* 0 if it is from the command line */
    bool quoted;
};

struct section {
    enum section_kind kind;
    const char *name;
    unsigned line;
    struct entry *entries;
    size_t count;
    size_t capacity;
};

struct document {
    struct section *sections;
    size_t count;
    size_t capacity;
    struct pool *pool;
};

/* Reads the plan's text, and keeps texts in its pool. Destroy `document` even after a failure. */
bool document_read(struct document *document, struct plan *plan, struct error *error);

/* Applies KEY=VALUE from the command line to [sweep]. */
bool document_set(struct document *document, const char *assignment, struct error *error);

/* Applies NAME=VALUE from the command line to [variables] or [paths]. */
bool document_define(struct document *document, const char *assignment, struct error *error);

/* NULL if the section has no such entry. */
struct entry *section_find(const struct section *section, const char *key);

void document_destroy(struct document *document);
