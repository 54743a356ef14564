/* A file that a result will be written to.
 *
 * Opening it proves that it can be written, and changes nothing. Unless the result comes in parts,
 * a regular file is then replaced in one step, so a reader never sees half of it. The guest shares
 * the simulator's working directory and umask, so both are noted at the start. Pipes, devices and
 * the simulator's own standard output and error are written as streams. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

enum output_method {
    OUTPUT_NONE,      /* as in a zeroed struct: writing does nothing */
    OUTPUT_REPLACE,   /* by renaming a new file over `path` */
    OUTPUT_OVERWRITE, /* through `descriptor`: the file can be written, but not replaced */
    OUTPUT_APPEND,    /* through `descriptor`: a regular file that has had its first part */
    OUTPUT_STREAM,    /* through `descriptor` */
};

struct output_file {
    enum output_method method;
    const char *name; /* as the user gave it */
    char *path;       /* absolute, and with no link in it */
    mode_t mode;
    int descriptor;
    bool is_standard_output; /* by whatever name */
};

/* The name "-" is standard output. Close `file` even after a failure. */
bool output_file_open(struct output_file *file, const char *name, struct error *error);

/* Gives the file its whole content. */
bool output_file_write(struct output_file *file, const char *text, struct error *error);

/* Instead of that: gives the file its next part. The first one empties a regular file. */
bool output_file_append(struct output_file *file, const char *text, struct error *error);

/* Takes back every part so far. It fails for a stream. */
bool output_file_rewind(struct output_file *file);

/* Whether writing one would destroy the other. */
bool output_files_clash(const struct output_file *a, const struct output_file *b);

void output_file_close(struct output_file *file);
