#include "config/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

void short_text_append(struct short_text *list, const char *separator, const char *item)
{
    size_t length = strlen(list->text);
    snprintf(list->text + length, sizeof list->text - length, "%s%s", length ? separator : "",
             item);
}

char *trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    text[length] = '\0';
    return text;
}

bool error_add_place(struct error *error, const char *path, unsigned line)
{
    struct error cause = *error;
    if (line == 0)
        return error_set(error, cause.status, "%.400s: %s", path, cause.message);
    return error_set(error, cause.status, "%.400s:%u: %s", path, line, cause.message);
}
