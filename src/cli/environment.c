#include "cli/environment.h"

#include "base/alloc.h"
#include "base/text.h"

#include <string.h>
#include <unistd.h>

static const char *const fixed_variables[] = {"LANG=C", "PATH=/usr/local/bin:/usr/bin:/bin",
                                              "TZ=UTC0"};

/* These choose the guest's libraries and tune their threads and locks. */
static const char *const inherited_prefixes[] = {"LD_LIBRARY_PATH=", "GLIBC_TUNABLES=", "OMP_",
                                                 "KMP_"};

struct environment {
    const char **variables; /* sorted by name, with a NULL after the last */
    size_t count;
    size_t capacity;
};

bool environment_is_fixed(const char *variable)
{
    for (size_t i = 0; i < COUNT_OF(fixed_variables); i++) {
        if (strcmp(variable, fixed_variables[i]) == 0)
            return true;
    }
    return false;
}

static int compare_names(const char *a, const char *b)
{
    return strncmp(a, b, strcspn(a, "=") + 1);
}

static void put(struct environment *environment, const char *variable)
{
    environment->variables = array_reserve(environment->variables, &environment->capacity,
                                           environment->count + 2, sizeof(char *));
    const char **place = environment->variables;
    while (*place && compare_names(*place, variable) < 0)
        place++;
    if (!*place || compare_names(*place, variable) != 0) {
        const char **end = environment->variables + environment->count++;
        memmove(place + 1, place, (end - place) * sizeof(char *));
    }
    *place = variable;
}

char **environment_build(const struct words *added, bool inherit_all, struct error *error)
{
    for (size_t i = 0; i < added->count; i++) {
        if (!is_assignment(added->items[i])) {
            error_set(error, STATUS_ERROR, "--env expects NAME=VALUE, not " QUOTED,
                      added->items[i]);
            return NULL;
        }
    }

    struct environment environment = {0};
    for (size_t i = 0; i < COUNT_OF(fixed_variables); i++)
        put(&environment, fixed_variables[i]);
    for (char **variable = environ; *variable; variable++) {
        if (is_assignment(*variable) &&
            (inherit_all ||
             starts_with_any(*variable, inherited_prefixes, COUNT_OF(inherited_prefixes))))
            put(&environment, *variable);
    }
    for (size_t i = 0; i < added->count; i++)
        put(&environment, added->items[i]);
    return (char **)environment.variables;
}
