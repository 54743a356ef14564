/* Tolerant INI, on top of inih. Indentation and stray spaces mean nothing, `;` and `#` start a
 * comment at the start of a line or after a space, and quotes around a value are dropped. Every
 * error is given its file and line. text_file.h reads the text. */
#pragma once

#include "base/error.h"

struct ini_entry {
    const char *section; /* empty before the first heading */
    const char *key;
    const char *value;
    unsigned line;
    bool quoted; /* quotes were dropped from around the value */
};

/* The entry's text lasts only for the call. Returning false stops the reading. */
typedef bool ini_visitor(void *context, const struct ini_entry *entry, struct error *error);

/* Visits each entry in order. `path` is only for messages. */
bool ini_text_visit(const char *text, const char *path, ini_visitor *visit, void *context,
                    struct error *error);

/* Also visits each heading, as an entry whose key and value are NULL. Only there is a long heading
 * whole, and only so does an empty section show. */
bool ini_text_visit_with_headings(const char *text, const char *path, ini_visitor *visit,
                                  void *context, struct error *error);
