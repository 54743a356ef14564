#include "explore/input.h"

#include "base/alloc.h"
#include "base/files.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define NO_INPUT          "/dev/null"
#define MAX_COPY_MIB      1024
#define POLL_MILLISECONDS 100

/* The path of standard input if opening that gives the same bytes, or else NULL. */
static char *reusable_path(void)
{
    struct stat own, named;
    if (fstat(STDIN_FILENO, &own) != 0)
        return xstrdup(NO_INPUT);
    char *path = realpath("/proc/self/fd/0", NULL);
    if (path && stat(path, &named) == 0 && named.st_ino == own.st_ino && !isatty(STDIN_FILENO) &&
        (S_ISCHR(own.st_mode) || (S_ISREG(own.st_mode) && lseek(STDIN_FILENO, 0, SEEK_CUR) == 0)))
        return path;
    free(path);
    return NULL;
}

/* Offers the program an empty line, and sees whether it takes it. */
static bool probe(const struct runner *runner, struct subject *subject, bool *reads,
                  struct error *error)
{
    struct memory_file file = memory_file_create();
    struct outcome outcome = {0};
    subject->input = file.path;
    bool ok = (write(file.descriptor, "\n", 1) == 1 || file_error("write", file.path, error)) &&
              runner_do_one(runner, &(struct trial){0}, &outcome, error);
    subject->input = NULL;
    *reads = outcome.verdict.has_read_input;
    outcome_destroy(&outcome);
    close(file.descriptor);
    return ok;
}

static bool copy_to_end(const struct runner *runner, FILE *copy, struct error *error)
{
    for (size_t total = 0; total <= (size_t)MAX_COPY_MIB << 20;) {
        if (!runner_check_signals(runner, 0, error))
            return false;
        if (poll(&(struct pollfd){STDIN_FILENO, .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0)
            continue;
        char bytes[1 << 16];
        ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
        if (count <= 0)
            return count == 0 || file_error("read", "/dev/stdin", error);
        total += fwrite(bytes, 1, (size_t)count, copy);
        if (ferror(copy))
            return true; /* the caller finds that */
    }
    return error_set(error, STATUS_ERROR,
                     "standard input is longer than %d MiB; redirect it from a file", MAX_COPY_MIB);
}

static bool make_copy(struct input *input, const struct runner *runner, struct error *error)
{
    char *prefix = path_from(getenv("TMPDIR") ?: "/tmp", "htmsim-input");
    int descriptor = file_create_unique(prefix, &input->path);
    free(prefix);
    input->is_copy = descriptor >= 0;
    FILE *copy = input->is_copy && fchmod(descriptor, S_IRUSR | S_IWUSR) == 0
                     ? fdopen(descriptor, "w")
                     : NULL;
    if (!copy)
        return file_error("create", input->path, error);
    if (!runner->quiet)
        fputs("htmsim: reading standard input to its end, to give it to every run\n", stderr);
    bool ok = copy_to_end(runner, copy, error), written = !ferror(copy);
    return (fclose(copy) == 0 && written) ? ok : file_error("write", input->path, error);
}

bool input_prepare(struct input *input, const struct runner *runner, struct subject *subject,
                   struct error *error)
{
    bool reads = false;
    input->path = reusable_path();
    if (!input->path && !probe(runner, subject, &reads, error))
        return false;
    if (reads && !make_copy(input, runner, error))
        return false;
    subject->input = input->path ?: NO_INPUT;
    return true;
}

void input_destroy(struct input *input, bool keep)
{
    if (input->is_copy && !keep)
        unlink(input->path);
    free(input->path);
}
