/* Whole files and folders. Each function that returns a text leaves it to the caller to free. */
#pragma once

#include "base/words.h"

#include <jansson.h>

/* Fails with "cannot ACTION 'PATH': " and errno. */
bool file_error(const char *action, const char *path, struct error *error);

/* The whole file with a NUL after it, or NULL with errno. `size` may be NULL. */
char *file_read(const char *path, size_t *size);

/* NULL if the file is not one JSON object. */
json_t *file_read_json(const char *path, struct error *error);

/* The same for a file that has been read. */
json_t *file_parse_json(const char *text, size_t size, const char *path, struct error *error);

/* Writes a new file in the folder `work`, or beside `path` if that is NULL, flushes it to the disk
 * and renames it. Whenever the process dies or the disk fills, `path` has its old content or the
 * whole of the new. */
bool file_replace(const char *path, const char *work, const void *data, size_t size,
                  struct error *error);

/* Creates a file whose name starts with `prefix`. Returns its descriptor, or -1 with errno. The
 * caller frees `path` either way. */
int file_create_unique(const char *prefix, char **path);

/* A file in memory, and a path that leads to it in this process and in its forks. */
struct memory_file {
    int descriptor;
    char path[32];
};

struct memory_file memory_file_create(void);

/* `path` as seen from the folder `base`, or from the working directory if that is NULL. A leading
 * `~/` is the home folder. */
__attribute__((returns_nonnull)) char *path_from(const char *base, const char *path);

/* Makes the parents too. */
bool directory_make(const char *path, struct error *error);

/* A new folder under TMPDIR, or NULL. */
char *directory_make_temporary(struct error *error);

/* Adds the names in the folder, sorted, apart from `.` and `..`. Fails with errno. */
bool directory_list(const char *path, struct words *names);

/* With all that is in it. It follows no link. */
void directory_remove(const char *path);
