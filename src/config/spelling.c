#include "config/spelling.h"

#include <ctype.h>
#include <string.h>

#define LONGEST_NAME      64
#define SHORTEST_FRAGMENT 4

static int fold(char character)
{
    return character == '-' ? '_' : tolower((unsigned char)character);
}

bool names_match(const char *a, const char *b)
{
    while (*a && fold(*a) == fold(*b))
        a++, b++;
    return !*a && !*b;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = strlen(a);
    size_t columns = strlen(b);
    if (rows > LONGEST_NAME || columns > LONGEST_NAME)
        return SIZE_MAX;

    uint8_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {0};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t best = cost[i - 1][j - 1] + (fold(a[i - 1]) != fold(b[j - 1]));
            best = min_u64(best, min_u64(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && fold(a[i - 1]) == fold(b[j - 2]) &&
                fold(a[i - 2]) == fold(b[j - 1]))
                best = min_u64(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
    size_t length = strlen(suggestion->typed);
    size_t distance = edit_distance(suggestion->typed, name);
    /* Leaving out a part of the name is one slip, however long the part is. */
    if (length >= SHORTEST_FRAGMENT && strcasestr(name, suggestion->typed))
        distance = min_u64(distance, 1);
    bool likely = distance <= max_u64(length / 3, 1);
    if (likely && (!suggestion->nearest || distance < suggestion->distance)) {
        suggestion->nearest = name;
        suggestion->distance = distance;
    }
}

bool suggestion_fail(const struct suggestion *suggestion, const char *kind, const char *command,
                     struct error *error)
{
    if (suggestion->nearest)
        return error_set(error, STATUS_ERROR, "unknown %s " QUOTED "; did you mean '%s'?", kind,
                         suggestion->typed, suggestion->nearest);
    return error_set(error, STATUS_ERROR, "unknown %s " QUOTED "; see '%s'", kind,
                     suggestion->typed, command);
}
