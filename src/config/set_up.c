#include "config/set_up.h"

#include "base/common.h"

#include <string.h>

/* Only a transaction, the timing or a query of the runtime looks at these. */
static const char *const later_prefixes[] = {
    "htm.",     "cit.",    "logtm.",   "please.",        "hybrid.",
    "objects.", "inject.", "runtime.", "simulator.seed",
};

bool setting_shapes_set_up(const struct setting *setting)
{
    if (setting->offset == offsetof(struct config, runtime.elide))
        return true;
    for (size_t i = 0; i < COUNT_OF(later_prefixes); i++)
        if (strncmp(setting->name, later_prefixes[i], strlen(later_prefixes[i])) == 0)
            return false;
    return true;
}
