#include "base/text.h"

#include <ctype.h>
#include <string.h>

static void append(struct short_text *text, const char *more)
{
    strncat(text->text, more, sizeof text->text - 1 - strlen(text->text));
}

void short_text_append(struct short_text *list, const char *separator, const char *item)
{
    if (list->text[0])
        append(list, separator);
    append(list, item);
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

bool starts_with_any(const char *text, const char *const *prefixes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strncmp(text, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

bool is_assignment(const char *text)
{
    return text[0] != '=' && strchr(text, '=');
}
