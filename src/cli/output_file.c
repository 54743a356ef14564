#include "cli/output_file.h"

#include "base/alloc.h"
#include "base/host.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The static functions here report a failure through errno, which `free` leaves alone. */

/* Like realpath, but the file need not exist, even at the end of a link. The kernel has already
 * followed `name`, so the links do not form a loop. */
static char *resolve(const char *name)
{
    char *copy = xstrdup(name);
    char *directory = realpath(dirname(copy), NULL);
    free(copy);
    if (!directory)
        return NULL;

    char target[PATH_MAX] = {0};
    const char *slash = strrchr(name, '/');
    char *path = NULL;
    if (readlink(name, target, sizeof target - 1) < 0) {
        path = xasprintf("%s/%s", directory, slash ? slash + 1 : name);
    } else {
        char *next = target[0] == '/' ? xstrdup(target) : xasprintf("%s/%s", directory, target);
        path = resolve(next);
        free(next);
    }
    free(directory);
    return path;
}

static char *temporary_template(const char *path)
{
    return xasprintf("%.*s/.htmsim-XXXXXX", (int)(strrchr(path, '/') - path), path);
}

static bool plan_replacement(struct output_file *file, mode_t mode)
{
    file->path = resolve(file->name);
    if (!file->path)
        return false;
    char *probe = temporary_template(file->path);
    int descriptor = mkostemp(probe, O_CLOEXEC);
    if (descriptor >= 0) {
        close(descriptor);
        unlink(probe);
        file->method = OUTPUT_REPLACE;
        file->mode = mode;
    }
    free(probe);
    return descriptor >= 0;
}

static bool plan_new_file(struct output_file *file)
{
    if (file->name[strlen(file->name) - 1] == '/') {
        errno = EISDIR;
        return false;
    }
    mode_t mask = umask(0);
    umask(mask);
    return plan_replacement(file, DEFFILEMODE & ~mask);
}

/* Takes over `descriptor`, and keeps it clear of a standard stream that the caller has closed. */
static bool plan_descriptor(struct output_file *file, enum output_method method, int descriptor)
{
    if (descriptor < 0)
        return false;
    file->descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(descriptor);
    file->method = file->descriptor < 0 ? OUTPUT_NONE : method;
    return file->descriptor >= 0;
}

static bool is_open_as(const char *name, int descriptor)
{
    int named = open(name, O_PATH | O_CLOEXEC);
    bool same = named != descriptor && host_is_same_file(named, descriptor);
    close(named);
    return same;
}

static bool plan_standard_stream(struct output_file *file, int stream)
{
    file->is_standard_output = stream == STDOUT_FILENO;
    return plan_descriptor(file, OUTPUT_STREAM, dup(stream));
}

static bool plan_existing_file(struct output_file *file, const struct stat *info)
{
    /* Replacing the file behind a standard stream would lose what the guest wrote to it. */
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        if (is_open_as(file->name, stream))
            return plan_standard_stream(file, stream);
    }
    if (access(file->name, W_OK) != 0)
        return false;
    bool regular = S_ISREG(info->st_mode);
    /* A new file would not have the old one's other names, or its owner. */
    bool replaceable = regular && info->st_nlink == 1 && info->st_uid == geteuid();
    return (replaceable && plan_replacement(file, info->st_mode & ACCESSPERMS)) ||
           plan_descriptor(file, regular ? OUTPUT_OVERWRITE : OUTPUT_STREAM,
                           open(file->name, O_WRONLY | O_NOCTTY));
}

static bool plan(struct output_file *file)
{
    struct stat info;
    if (strcmp(file->name, "-") == 0)
        return plan_standard_stream(file, STDOUT_FILENO);
    if (stat(file->name, &info) == 0)
        return plan_existing_file(file, &info);
    return errno == ENOENT && plan_new_file(file);
}

static bool write_all(int descriptor, const char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        ssize_t count = TEMP_FAILURE_RETRY(write(descriptor, text, left));
        if (count < 0)
            return false;
        text += count;
        left -= count;
    }
    return true;
}

static bool replace(const struct output_file *file, const char *text)
{
    char *temporary = temporary_template(file->path);
    int descriptor = mkostemp(temporary, O_CLOEXEC);
    bool ok = descriptor >= 0;
    if (ok) {
        fchmod(descriptor, file->mode); /* some file systems have no modes to set */
        ok = write_all(descriptor, text) && fsync(descriptor) == 0 &&
             rename(temporary, file->path) == 0;
        int failure = errno;
        close(descriptor);
        if (!ok)
            unlink(temporary);
        errno = failure;
    }
    free(temporary);
    return ok;
}

static bool deliver(const struct output_file *file, const char *text)
{
    switch (file->method) {
    case OUTPUT_NONE:
        return true;
    case OUTPUT_REPLACE:
        return replace(file, text);
    case OUTPUT_OVERWRITE:
        return ftruncate(file->descriptor, 0) == 0 && write_all(file->descriptor, text);
    case OUTPUT_APPEND:
    case OUTPUT_STREAM:
        return write_all(file->descriptor, text);
    }
    __builtin_unreachable();
}

static bool explain(const struct output_file *file, struct error *error)
{
    return error_set(error, STATUS_ERROR, "cannot write " QUOTED_PATH ": %s", file->name,
                     strerror(errno));
}

bool output_file_open(struct output_file *file, const char *name, struct error *error)
{
    *file = (struct output_file){.name = name};
    return plan(file) || explain(file, error);
}

bool output_file_write(struct output_file *file, const char *text, struct error *error)
{
    return deliver(file, text) || explain(file, error);
}

static bool start_appending(struct output_file *file)
{
    if (file->method == OUTPUT_REPLACE) {
        int descriptor = open(file->path, O_WRONLY | O_CREAT | O_TRUNC | O_NOCTTY, file->mode);
        if (descriptor >= 0)
            fchmod(descriptor, file->mode); /* the umask is the guest's by now */
        return plan_descriptor(file, OUTPUT_APPEND, descriptor);
    }
    if (file->method != OUTPUT_OVERWRITE)
        return true;
    file->method = OUTPUT_APPEND;
    return output_file_rewind(file);
}

bool output_file_append(struct output_file *file, const char *text, struct error *error)
{
    return (start_appending(file) && deliver(file, text)) || explain(file, error);
}

bool output_file_rewind(struct output_file *file)
{
    return file->method == OUTPUT_APPEND && ftruncate(file->descriptor, 0) == 0 &&
           lseek(file->descriptor, 0, SEEK_SET) == 0;
}

bool output_files_clash(const struct output_file *a, const struct output_file *b)
{
    if (a->method == OUTPUT_REPLACE && b->method == OUTPUT_REPLACE)
        return strcmp(a->path, b->path) == 0;
    return a->method == OUTPUT_OVERWRITE && b->method == OUTPUT_OVERWRITE &&
           host_is_same_file(a->descriptor, b->descriptor);
}

void output_file_close(struct output_file *file)
{
    if (file->method != OUTPUT_NONE && file->method != OUTPUT_REPLACE)
        close(file->descriptor);
    free(file->path);
}
