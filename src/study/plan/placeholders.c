#include "study/plan/placeholders.h"

#include "base/alloc.h"
#include "base/buffer.h"
#include "config/spelling.h"

#include <ctype.h>
#include <stdlib.h>

static const char *const built_in[] = {CORES_PLACEHOLDER, THREADS_PLACEHOLDER, SEED_PLACEHOLDER};

static int name_length(const char *text)
{
    int length = 0;
    if (isalpha((unsigned char)text[0])) {
        while (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '-')
            length++;
    }
    return length;
}

bool placeholder_is_name(const char *text)
{
    return *text && !text[name_length(text)];
}

bool placeholder_is_built_in(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(built_in); i++) {
        if (names_match(name, built_in[i]))
            return true;
    }
    return false;
}

/* With its braces; 0 if none starts here. */
static int placeholder_length(const char *text)
{
    int length = text[0] == '{' ? name_length(text + 1) : 0;
    return length > 0 && text[length + 1] == '}' ? length + 2 : 0;
}

char *placeholders_fill(const char *text, placeholder_lookup *lookup, void *context)
{
    struct buffer buffer;
    FILE *stream = buffer_open(&buffer);
    while (*text) {
        int length = placeholder_length(text);
        int doubled = text[0] == '{' ? placeholder_length(text + 1) : 0;
        if (doubled && text[doubled + 1] == '}') {
            fprintf(stream, "%.*s", doubled, text + 1);
            text += doubled + 2;
        } else if (length) {
            char *name = xasprintf("%.*s", length - 2, text + 1);
            const char *value = lookup(context, name);
            fprintf(stream, value ? "%s" : "{%s}", value ? value : name);
            free(name);
            text += length;
        } else {
            fputc(*text++, stream);
        }
    }
    return buffer_close(&buffer);
}

struct checking {
    const struct plan *plan;
    struct error *error;
    bool ok;
};

static const char *check_name(void *context, const char *name)
{
    struct checking *checking = context;
    const struct axis *axis = axes_find(&checking->plan->axes, name);
    if (!checking->ok || placeholder_is_built_in(name) || (axis && *axis->values.items[0]))
        return NULL;
    if (axis)
        checking->ok = error_set(checking->error, STATUS_ERROR,
                                 "{%.80s} has no value: add --define %.80s=...", name, name);
    else
        checking->ok = error_set(checking->error, STATUS_ERROR,
                                 "unknown placeholder {%.80s}: there are {cores}, {threads}, "
                                 "{seed} and the plan's variables; {{%.80s}} is the text itself",
                                 name, name);
    return NULL;
}

bool placeholders_check(const struct plan *plan, const char *text, struct error *error)
{
    struct checking checking = {plan, error, true};
    free(placeholders_fill(text, check_name, &checking));
    return checking.ok;
}
