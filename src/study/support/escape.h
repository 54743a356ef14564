/* Keeps a user's text as text, in each place that it is written to. */
#pragma once

#include "base/text.h"

#include <stdio.h>

/* Valid UTF-8 with no control character: such bytes are spelled \xNN. The caller frees it. */
__attribute__((returns_nonnull)) char *escape_label(const char *text);

/* Letters, digits and a few signs, short enough to be a part of a file's name. */
struct short_text escape_file_name(const char *text);

/* As in a URL. The caller frees the result, which escape_percent_undo turns back in place. */
__attribute__((returns_nonnull)) char *escape_percent(const char *text);
void escape_percent_undo(char *text);

/* Turns a result of escape_percent into that of escape_label. The caller frees it. */
__attribute__((returns_nonnull)) char *escape_percent_as_label(const char *escaped);

void escape_html(FILE *stream, const char *text);

/* One field. One that a spreadsheet would take for a formula gets an apostrophe before it. */
void escape_csv(FILE *stream, const char *text);

struct character {
    unsigned code_point;
    size_t bytes;
};

/* The first of a label that is not empty. */
struct character label_character(const char *label);

/* How many characters a label has. */
size_t label_length(const char *label);
