#include "targets.h"

#include <stdio.h>

bool targets_check(const struct target *targets, size_t count)
{
    puts("\n| Target | Measured | Limit | |\n|---|--:|--:|---|");
    bool all_met = true;
    for (const struct target *target = targets; target < targets + count; target++) {
        bool met = target->bound == AT_LEAST ? target->measured >= target->limit
                                             : target->measured <= target->limit;
        printf("| %s | %.2f | %s%g | %s |\n", target->name, target->measured,
               target->bound == AT_LEAST ? "at least " : "", target->limit,
               met ? "met" : "**missed**");
        all_met &= met;
    }
    return all_met;
}
