#include "config/set_up.h"

#include "base/common.h"
#include "base/text.h"

/* Only a transaction, the timing or a query of the runtime looks at these, or at a design's. */
static const char *const later_prefixes[] = {
    "htm.", "objects.", "inject.", "runtime.", "statistics.", "simulator.seed",
};

bool setting_shapes_set_up(const struct setting *setting)
{
    if (setting_is_of_design(setting))
        return false;
    return setting->offset == offsetof(struct config, runtime.elide) ||
           !starts_with_any(setting->name, later_prefixes, COUNT_OF(later_prefixes));
}
