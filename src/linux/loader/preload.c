#include "linux/loader/preload.h"

#include <stdlib.h>
#include <string.h>

const char *preload_host_name(const struct preload *preload, const char *name)
{
    if (!preload->library)
        return name;
    if (strcmp(name, "/etc/ld.so.preload") == 0)
        return preload->list;
    return strcmp(name, "/htmsim/libhtmrt-elide.so") == 0 ? preload->library : name;
}

void preload_destroy(struct preload *preload)
{
    free(preload->library);
    free(preload->list);
}
