#include "study/sweep/spare.h"

#include "base/alloc.h"
#include "base/dependent.h"
#include "base/files.h"
#include "base/host.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/sendfile.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* The job is at the same address in every process, and the descriptors are the worker's. */
struct order {
    const struct job *job;
    struct run_files files;
};

/* ---- Open files as the set-up left them ---- */

struct position {
    int descriptor;
    off_t offset;
    enum run_file file; /* RUN_FILE_COUNT for any other */
};

struct positions {
    struct position *items;
    size_t count;
    off_t sizes[RUN_FILE_COUNT];
};

static bool note_positions(struct positions *positions, const struct run_files *files)
{
    struct words names = {0};
    bool ok = directory_list("/proc/self/fd", &names);
    positions->items = xcalloc(names.count, sizeof *positions->items);
    for (size_t i = 0; i < names.count; i++) {
        struct position position = {.descriptor = (int)strtol(names.items[i], NULL, 10)};
        position.offset = lseek(position.descriptor, 0, SEEK_CUR);
        while (position.file < RUN_FILE_COUNT &&
               !host_is_same_file(position.descriptor, files->descriptors[position.file]))
            position.file++;
        if (position.offset >= 0)
            positions->items[positions->count++] = position;
    }
    words_destroy(&names);
    for (unsigned file = 0; ok && file < RUN_FILE_COUNT; file++) {
        struct stat info;
        ok = fstat(files->descriptors[file], &info) == 0;
        positions->sizes[file] = ok ? info.st_size : 0;
    }
    return ok;
}

/* Opens a file of the worker's, and starts it with `size` bytes of `original`. */
static int succeed(int original, off_t size, int workers_descriptor)
{
    char *path = xasprintf("/proc/%d/fd/%d", getppid(), workers_descriptor);
    int successor = open(path, O_RDWR | O_CLOEXEC);
    free(path);
    for (off_t copied = 0; successor >= 0 && copied < size;)
        if (sendfile(successor, original, &copied, size - copied) <= 0)
            return -1;
    return successor;
}

static bool restore_positions(const struct positions *positions, const struct run_files *originals,
                              const struct run_files *workers)
{
    int successors[RUN_FILE_COUNT];
    for (unsigned file = 0; file < RUN_FILE_COUNT; file++) {
        successors[file] = succeed(originals->descriptors[file], positions->sizes[file],
                                   workers->descriptors[file]);
        if (successors[file] < 0)
            return false;
    }
    for (const struct position *at = positions->items; at < positions->items + positions->count;
         at++) {
        int flags = fcntl(at->descriptor, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0;
        if ((at->file < RUN_FILE_COUNT && dup3(successors[at->file], at->descriptor, flags) < 0) ||
            lseek(at->descriptor, at->offset, SEEK_SET) < 0)
            return false;
    }
    return true;
}

/* ---- In the simulator ---- */

static pid_t fork_sibling(void)
{
    pid_t parent = getppid();
    pid_t child = (pid_t)syscall(SYS_clone, CLONE_PARENT | SIGCHLD, 0, 0, 0, 0);
    if (child == 0)
        die_with(parent);
    return child;
}

static bool tell(int socket, const void *message, size_t size)
{
    return TEMP_FAILURE_RETRY(send(socket, message, size, MSG_NOSIGNAL)) == (ssize_t)size;
}

static bool hear(int socket, void *message, size_t size, int flags)
{
    return TEMP_FAILURE_RETRY(recv(socket, message, size, flags)) == (ssize_t)size;
}

/* Returns only in a copy. */
static const struct job *serve(int socket, const struct positions *positions,
                               const struct run_files *files)
{
    for (struct order order; hear(socket, &order, sizeof order, 0);) {
        pid_t copy = fork_sibling();
        if (copy == 0) {
            close(socket);
            if (restore_positions(positions, files, &order.files))
                return order.job;
            _exit(STATUS_ERROR);
        }
        tell(socket, &copy, sizeof copy);
    }
    _exit(0);
}

const struct job *spare_leave(const struct spare *spare, const struct run_files *files)
{
    struct positions positions = {0};
    const struct job *job = NULL;
    close(spare->socket);
    pid_t process = note_positions(&positions, files) ? fork_sibling() : -1;
    if (process == 0)
        job = serve(spare->other_end, &positions, files);
    else if (process > 0)
        tell(spare->other_end, &process, sizeof process);
    free(positions.items);
    return job;
}

/* ---- In the worker ---- */

void spare_expect(struct spare *spare, const struct job *job)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0)
        *spare = (struct spare){true, ends[0], ends[1], .set_up = job->set_up};
}

void spare_collect(struct spare *spare)
{
    if (!spare->wanted || spare->process)
        return;
    close(spare->other_end);
    if (!hear(spare->socket, &spare->process, sizeof spare->process, MSG_DONTWAIT))
        spare_dismiss(spare);
}

pid_t spare_start(struct spare *spare, const struct job *job, const struct run_files *files)
{
    struct order order = {job, *files};
    pid_t copy = 0;
    if (spare->process && spare->set_up == job->set_up &&
        tell(spare->socket, &order, sizeof order) && hear(spare->socket, &copy, sizeof copy, 0) &&
        copy > 0)
        return copy;
    spare_dismiss(spare);
    return 0;
}

void spare_dismiss(struct spare *spare)
{
    if (spare->wanted)
        close(spare->socket);
    if (spare->process) {
        kill(spare->process, SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(spare->process, NULL, 0));
    }
    *spare = (struct spare){0};
}
