/* Each scenario starts this program again, and goes on in it. */
#include "linux/guests/calls.h"

#include <sys/wait.h>

#define SELF "/proc/self/exe"

enum {
    KEPT = 20,
    CLOSED
};

static bool is_second_run(void)
{
    return getenv("FIRST_PROCESS");
}

static void *run_again(void *scenario)
{
    char variable[32];
    snprintf(variable, sizeof variable, "FIRST_PROCESS=%d", getpid());
    execle(SELF, "again", scenario, NULL, (char *[]){variable, NULL});
    _exit(1);
}

static void expect_first_process(void)
{
    const char *first = getenv("FIRST_PROCESS");
    expect_equal(gettid(), first ? strtol(first, NULL, 10) : 0);
    expect_text(program_invocation_name, "again");
    expect(strstr(text_of("/proc/self/status"), "Threads:\t1\n"));
}

static void some_state_outlives_the_program(void)
{
    if (!is_second_run()) {
        int file = file_with("data", "");
        expect_equal(dup2(file, KEPT), KEPT);
        expect_equal(dup3(file, CLOSED, O_CLOEXEC), CLOSED);
        handle(SIGUSR1, note, 0);
        signal(SIGUSR2, SIG_IGN);
        mask(SIG_BLOCK, SIGHUP);
        raise(SIGHUP);
        alarm(1000);
        run_again((void *)__func__);
    }
    sigset_t pending;
    expect_first_process();
    expect_equal(fcntl(KEPT, F_GETFD), 0);
    expect_error(fcntl(CLOSED, F_GETFD), EBADF);
    expect(signal(SIGUSR1, SIG_DFL) == SIG_DFL && signal(SIGUSR2, SIG_DFL) == SIG_IGN);
    expect(sigpending(&pending) == 0 && sigismember(&pending, SIGHUP));
    expect_between(alarm(0), 900, 1000);
}

static void *spin(void *unused)
{
    while (caught.count == 0)
        continue;
    return unused;
}

static void the_other_threads_end(void)
{
    if (!is_second_run()) {
        start(spin, NULL);
        doze();
        join(start(run_again, (void *)__func__));
    }
    expect_first_process();
    caught.count = 1;
    join(start(spin, NULL));
}

static void a_failure_leaves_the_program_running(void)
{
    const size_t too_long = 40 * PAGE;
    char *word = memset(fresh_pages(too_long + 1), 'x', too_long);
    close(file_with("text", "plain text"));
    expect_error(execl("missing", "", NULL), ENOENT);
    expect_error(execl("text", "", NULL), EACCES);
    expect_equal(chmod("text", 0700), 0);
    expect_error(execl("text", "", NULL), ENOEXEC);
    expect_error(execl(SELF, word, NULL), E2BIG);
    expect_error(syscall(SYS_execve, SELF, 8, NULL), EFAULT);
    expect_error(wait(NULL), ECHILD);
}

SCENARIOS(SCENARIO(some_state_outlives_the_program), SCENARIO(the_other_threads_end),
          SCENARIO(a_failure_leaves_the_program_running))
