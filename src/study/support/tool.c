#include "study/support/tool.h"

#include "base/files.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns 0 or an errno. */
static int spawn_and_wait(char *const *words, const char *directory, int output, int complaints,
                          int *status)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, complaints, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (directory)
        posix_spawn_file_actions_addchdir_np(&actions, directory);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no status to wait for */
    pid_t child = 0;
    int failure = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (!failure && TEMP_FAILURE_RETRY(waitpid(child, status, 0)) < 0)
        failure = errno;
    return failure;
}

static void explain_failure(const char *tool, const char *complaints_path, struct error *error)
{
    char *complaints = file_read(complaints_path, NULL);
    for (char *end = complaints; end && (end = strchr(end, '\n'));)
        *end = ' ';
    const char *cause = complaints ? trim(complaints) : "";
    error_set(error, STATUS_ERROR, "%s failed: %.800s", tool, *cause ? cause : "it gave no reason");
    free(complaints);
}

char *tool_run(const struct words *command, const char *directory, struct error *error)
{
    const char *tool = command->items[0];
    struct memory_file output = memory_file_create();
    struct memory_file complaints = memory_file_create();
    char *text = NULL;
    int status = 0;
    int failure = spawn_and_wait(command->items, directory, output.descriptor,
                                 complaints.descriptor, &status);
    if (failure)
        error_set(error, STATUS_ERROR, "cannot run %s: %s", tool,
                  failure == ENOENT ? "it is not in PATH" : strerror(failure));
    else if (status != 0)
        explain_failure(tool, complaints.path, error);
    else if (!(text = file_read(output.path, NULL)))
        file_error("read the output of", tool, error);
    close(output.descriptor);
    close(complaints.descriptor);
    return text;
}
