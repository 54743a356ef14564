#include "cli/path_search.h"

#include "base/alloc.h"
#include "base/text.h"

#include <errno.h>
#include <paths.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool check_executable(const char *path, struct error *error)
{
    struct stat info;
    enum exit_status status = STATUS_CANNOT_RUN;
    const char *cause = NULL;
    if (stat(path, &info) != 0) {
        if (errno == ENOENT || errno == ENOTDIR)
            status = STATUS_NOT_FOUND;
        cause = strerror(errno);
    } else if (!S_ISREG(info.st_mode)) {
        cause = S_ISDIR(info.st_mode) ? "it is a directory" : "it is not a regular file";
    } else if (access(path, X_OK) != 0) {
        cause = "it has no execute permission";
    }
    return !cause || error_set(error, status, "cannot run " QUOTED_PATH ": %s", path, cause);
}

static bool is_file(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

static void explain_absence(const char *name, struct error *error)
{
    if (is_file(name))
        error_set(error, STATUS_NOT_FOUND,
                  "cannot run " QUOTED_PATH ": it is not in PATH; did you mean './%.400s'?", name,
                  name);
    else
        error_set(error, STATUS_NOT_FOUND, "cannot run " QUOTED_PATH ": it is not in PATH", name);
}

char *path_search(const char *name, struct error *error)
{
    if (strchr(name, '/'))
        return check_executable(name, error) ? xstrdup(name) : NULL;

    /* A file that is found but cannot be run replaces this message, and the search goes on. */
    explain_absence(name, error);
    const char *search_path = getenv("PATH");
    char *directories = xstrdup(search_path ? search_path : _PATH_DEFPATH);
    char *found = NULL;
    for (char *rest = directories; rest && !found;) {
        const char *directory = strsep(&rest, ":");
        char *path = xasprintf("%s/%s", *directory ? directory : ".", name);
        if (is_file(path) && check_executable(path, error))
            found = path;
        else
            free(path);
    }
    free(directories);
    return found;
}
