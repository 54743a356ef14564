#include "study/support/skim.h"

#include "base/alloc.h"
#include "base/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WHITE_SPACE " \t\r\n"

/* Each takes the first byte of a value, and returns the one after it, or the text's end. */
static const char *after_string(const char *next)
{
    for (next++; *next && *next != '"'; next++)
        next += next[0] == '\\' && next[1];
    return next + (*next != '\0');
}

static const char *after_list(const char *next, size_t *objects)
{
    for (size_t depth = 0; *(next += strcspn(next, "[]{}\""));) {
        if (*next == '"') {
            next = after_string(next);
            continue;
        }
        char bracket = *next++;
        *objects += bracket == '{' && depth == 1;
        if (bracket == '[' || bracket == '{')
            depth++;
        else if (--depth == 0)
            break;
    }
    return next;
}

/* `key` is the first byte of a string, or NULL. */
static bool is_kept(const char *key, const char *const *kept)
{
    for (; key && *kept; kept++) {
        if (strncmp(key + 1, *kept, strlen(*kept)) == 0 && key[1 + strlen(*kept)] == '"')
            return true;
    }
    return false;
}

/* The copy is never longer than the text. Returns its length. */
static size_t copy_without_lists(const char *next, const char *const *kept, char *copy)
{
    char *out = copy;
    const char *key = NULL;
    while (*next) {
        const char *end = next + strcspn(next, "[\"");
        bool is_dropped = false;
        size_t objects = 0;
        if (*next == '"') {
            key = next;
            end = after_string(next);
        } else if (*next == '[') {
            end = after_list(next, &objects);
            is_dropped =
                *end && next[1 + strspn(next + 1, WHITE_SPACE)] != ']' && !is_kept(key, kept);
        }
        out = is_dropped ? out + sprintf(out, "[%zu]", objects) : mempcpy(out, next, end - next);
        next = end;
    }
    return out - copy;
}

json_t *skim_json(const char *text, size_t size, const char *const *kept, const char *path,
                  struct error *error)
{
    char *copy = xcalloc(size + 1, 1);
    json_t *root = NULL;
    if (strlen(text) == size)
        root = json_loadb(copy, copy_without_lists(text, kept, copy), 0, NULL);
    free(copy);
    if (json_is_object(root))
        return root;
    json_decref(root);
    return file_parse_json(text, size, path, error); /* for the fault's true line */
}
