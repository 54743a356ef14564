/* Runs another program, such as gnuplot or sbatch, to its end. No shell comes between. */
#pragma once

#include "study/support/words.h"

/* Runs it in `directory`, or here if that is NULL, with no input. Returns its standard output,
 * which the caller frees. If it fails, returns NULL with its own complaint as the error. */
char *tool_run(const struct words *command, const char *directory, struct error *error);

/* A file in memory, and a path that leads to it in this process and in its forks. */
struct memory_file {
    int descriptor;
    char path[32];
};

struct memory_file memory_file_create(void);
