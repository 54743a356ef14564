#include "cli/installation.h"

#include "base/alloc.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *installed_path(const char *name, struct error *error)
{
    char *program = realpath("/proc/self/exe", NULL);
    if (!program) {
        error_set(error, STATUS_ERROR, "/proc/self/exe: %s", strerror(errno));
        return NULL;
    }
    char *path = xasprintf("%s/%s", dirname(dirname(program)), name);
    free(program);
    return path;
}

static bool find_for_elider(const char *name, char **path, struct error *error)
{
    *path = installed_path(name, error);
    return *path &&
           (access(*path, R_OK) == 0 ||
            error_set(error, STATUS_ERROR, "--elide needs %s: %s", *path, strerror(errno)));
}

bool installed_elider(struct preload *preload, struct error *error)
{
    return find_for_elider("lib/htmsim/libhtmrt-elide.so", &preload->library, error) &&
           find_for_elider("lib/htmsim/ld.so.preload", &preload->list, error);
}
