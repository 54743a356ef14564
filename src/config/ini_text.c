#include "config/ini_text.h"

#include "base/alloc.h"
#include "base/text.h"

#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_LINE_BYTES 8192

struct reading {
    const char *rest;
    unsigned line;
    struct short_text line_start; /* for the message if inih cannot parse the line */
    ini_visitor *visit;
    void *context;
    struct error *error;
    bool with_headings;
    bool failed;
};

static char *refuse_line(struct reading *reading, const char *cause)
{
    reading->failed = true;
    error_set(reading->error, STATUS_ERROR, "%s", cause);
    return NULL;
}

static bool has_text_after_heading(const char *line)
{
    char next = ';';
    sscanf(line, " [%*[^]]] %c", &next);
    return next != ';' && next != '#';
}

static bool visit_heading(struct reading *reading, const char *line)
{
    char *copy = xstrdup(line);
    char *heading = trim(copy);
    char *end = strchr(heading, ']');
    if (heading[0] == '[' && end) {
        *end = '\0';
        struct ini_entry entry = {.section = trim(heading + 1), .line = reading->line};
        reading->failed = !reading->visit(reading->context, &entry, reading->error);
    }
    free(copy);
    return !reading->failed;
}

/* inih does not tell its handler the line's number. It would also read an overlong line as two, and
 * drop whatever follows a heading. */
static char *next_line(char *buffer, int size, void *stream)
{
    struct reading *reading = stream;
    if (!*reading->rest)
        return NULL;
    reading->line++;
    size_t length = strcspn(reading->rest, "\n");
    if (length >= (size_t)size)
        return refuse_line(reading, "the line is too long");
    *(char *)mempcpy(buffer, reading->rest, length) = '\0';
    if (has_text_after_heading(buffer))
        return refuse_line(reading, "a [SECTION] heading needs a line of its own");
    if (reading->with_headings && !visit_heading(reading, buffer))
        return NULL;
    reading->rest += length + (reading->rest[length] == '\n');
    reading->line_start.text[0] = '\0';
    short_text_append(&reading->line_start, "", buffer);
    return buffer;
}

static char *unquote(char *value)
{
    size_t length = strlen(value);
    if (length < 2 || !strchr("\"'", value[0]) || strchr(value + 1, value[0]) != &value[length - 1])
        return value;
    value[length - 1] = '\0';
    return value + 1;
}

static int handle_entry(void *user, const char *section, const char *key, const char *value)
{
    struct reading *reading = user;
    char *section_copy = xstrdup(section);
    char *value_copy = xstrdup(value);
    const char *bare = unquote(value_copy);
    struct ini_entry entry = {trim(section_copy), key, bare, reading->line, bare != value_copy};
    reading->failed = !reading->visit(reading->context, &entry, reading->error);
    free(section_copy);
    free(value_copy);
    return !reading->failed;
}

/* Debian's inih takes its options in these variables. */
static void choose_dialect(void)
{
    static char comment_prefixes[] = ";#";
    ini_inline_comment_prefixes = comment_prefixes;
    ini_allow_multiline = false;
    ini_stop_on_first_error = true;
    ini_max_line = MAX_LINE_BYTES + 1;
}

static bool read_text(struct reading reading, const char *path)
{
    choose_dialect();
    bool parsed = ini_parse_stream(next_line, &reading, handle_entry, &reading) == 0;
    if (parsed && !reading.failed)
        return true;
    if (!reading.failed)
        error_set(reading.error, STATUS_ERROR, "expected [SECTION] or KEY = VALUE, not " QUOTED,
                  trim(reading.line_start.text));
    return error_add_place(reading.error, path, reading.line);
}

bool ini_text_visit(const char *text, const char *path, ini_visitor *visit, void *context,
                    struct error *error)
{
    return read_text(
        (struct reading){.rest = text, .visit = visit, .context = context, .error = error}, path);
}

bool ini_text_visit_with_headings(const char *text, const char *path, ini_visitor *visit,
                                  void *context, struct error *error)
{
    struct reading reading = {
        .rest = text, .visit = visit, .context = context, .error = error, .with_headings = true};
    return read_text(reading, path);
}
