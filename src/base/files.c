#include "base/files.h"

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define OPEN_FOLDERS   16
#define MAX_FILE_BYTES (1 << 30)

bool file_error(const char *action, const char *path, struct error *error)
{
    return error_set(error, STATUS_ERROR, "cannot %s " QUOTED_PATH ": %s", action, path,
                     strerror(errno));
}

/* Returns 0 or an errno. */
static int copy_stream(FILE *from, FILE *to)
{
    char block[BUFSIZ];
    for (size_t count, total = 0; (count = fread(block, 1, sizeof block, from)) > 0;) {
        if ((total += count) > MAX_FILE_BYTES)
            return EFBIG;
        fwrite(block, 1, count, to);
    }
    return ferror(from) ? errno : 0;
}

char *file_read(const char *path, size_t *size)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return NULL;
    struct buffer buffer;
    int failure = copy_stream(file, buffer_open(&buffer));
    char *data = buffer_close(&buffer);
    fclose(file);
    if (size)
        *size = buffer.size;
    if (!failure)
        return data;
    free(data);
    errno = failure;
    return NULL;
}

json_t *file_parse_json(const char *text, size_t size, const char *path, struct error *error)
{
    json_error_t problem;
    json_t *root = json_loadb(text, size, 0, &problem);
    if (json_is_object(root))
        return root;
    error_set(error, STATUS_ERROR, "not a JSON object: %s", root ? "a list" : problem.text);
    error_add_place(error, path, root || problem.line < 0 ? 0 : problem.line);
    json_decref(root);
    return NULL;
}

json_t *file_read_json(const char *path, struct error *error)
{
    size_t size = 0;
    char *text = file_read(path, &size);
    if (!text) {
        file_error("read", path, error);
        return NULL;
    }
    json_t *root = file_parse_json(text, size, path, error);
    free(text);
    return root;
}

int file_create_unique(const char *prefix, char **path)
{
    *path = xasprintf("%sXXXXXX", prefix);
    mode_t mask = umask(0);
    umask(mask);
    int descriptor = mkostemp(*path, O_CLOEXEC);
    if (descriptor >= 0)
        fchmod(descriptor, DEFFILEMODE & ~mask); /* some file systems have no modes to set */
    return descriptor;
}

static bool write_and_close(int descriptor, const void *data, size_t size)
{
    FILE *file = fdopen(descriptor, "w");
    if (!file)
        return false;
    bool written = fwrite(data, 1, size, file) == size && !fflush(file) && !fsync(descriptor);
    int failure = errno;
    bool closed = fclose(file) == 0;
    if (!written)
        errno = failure;
    return written && closed;
}

bool file_replace(const char *path, const char *work, const void *data, size_t size,
                  struct error *error)
{
    char *prefix = work ? xasprintf("%s/", work)
                        : xasprintf("%.*s.htmsim-", (int)(basename(path) - path), path);
    char *temporary = NULL;
    int descriptor = file_create_unique(prefix, &temporary);
    bool ok = (descriptor >= 0 && write_and_close(descriptor, data, size) &&
               rename(temporary, path) == 0) ||
              file_error("write", path, error);
    if (!ok && descriptor >= 0)
        unlink(temporary);
    free(temporary);
    free(prefix);
    return ok;
}

char *path_from(const char *base, const char *path)
{
    const char *home = getenv("HOME");
    if (home && strncmp(path, "~/", 2) == 0)
        return xasprintf("%s%s", home, path + 1);
    if (path[0] == '/')
        return xstrdup(path);
    if (base)
        return xasprintf("%s/%s", base, path);
    char *here = getcwd(NULL, 0);
    if (!here)
        fatal("cannot find the working directory: %s", strerror(errno));
    char *result = xasprintf("%s/%s", here, path);
    free(here);
    return result;
}

bool directory_make(const char *path, struct error *error)
{
    char *inside = xasprintf("%s/", path);
    int failure = 0;
    for (char *slash = inside; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(inside, ACCESSPERMS) != 0 && errno != EEXIST && !failure)
            failure = errno;
    }
    bool exists = access(inside, F_OK) == 0;
    if (failure)
        errno = failure;
    free(inside);
    return exists || file_error("make the folder", path, error);
}

char *directory_make_temporary(struct error *error)
{
    const char *parent = getenv("TMPDIR");
    char *path = xasprintf("%s/htmsim-XXXXXX", parent && *parent ? parent : P_tmpdir);
    if (mkdtemp(path))
        return path;
    file_error("make the folder", path, error);
    free(path);
    return NULL;
}

bool directory_list(const char *path, struct words *names)
{
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (strcmp(entries[i]->d_name, ".") != 0 && strcmp(entries[i]->d_name, "..") != 0)
            words_add(names, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return count >= 0;
}

static int remove_entry(const char *path, const struct stat *info UNUSED, int type UNUSED,
                        struct FTW *walk UNUSED)
{
    remove(path);
    return 0;
}

void directory_remove(const char *path)
{
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

struct memory_file memory_file_create(void)
{
    struct memory_file file = {.descriptor = memfd_create("htmsim", MFD_CLOEXEC)};
    if (file.descriptor < 0)
        fatal("cannot make a file in memory: %s", strerror(errno));
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}
