/* The progress line. `script` gives a run a terminal, and records what is sent to it. */
#include "cli/checks.h"

#define PROGRESS "instructions, "
#define ERASE    "\033[K"

#define ENDLESS_RUN(options) "timeout --foreground 1.5 " TOOL " run " options " -- " PROBE " loop"
#define ON_TERMINAL(line)    "TERM=xterm script -qc \"" line "\" /dev/null"

TEST(it_shows_on_a_terminal_and_is_erased_at_the_end)
{
    struct command run = shell(ON_TERMINAL(ENDLESS_RUN("")));
    assert_contains(run.out, PROGRESS);
    const char *end = strstr(run.out, ERASE "htmsim: ");
    assert_true(end && !strstr(end, PROGRESS));
    command_free(&run);
}

TEST(it_stays_away_from_pipes_dumb_terminals_and_quiet_runs)
{
    /* The three run side by side, since each takes time. */
    struct command runs =
        shell("%s & %s & %s; wait", ENDLESS_RUN("") " 2>&1 | cat",
              ON_TERMINAL("TERM=dumb " ENDLESS_RUN("")), ON_TERMINAL(ENDLESS_RUN("--quiet")));
    int started = 0;
    for (const char *at = runs.out; (at = strstr(at, "looping")); at++)
        started++;
    assert_int_equal(started, 3);
    assert_null(strchr(runs.out, '\033'));
    command_free(&runs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_shows_on_a_terminal_and_is_erased_at_the_end),
        cmocka_unit_test(it_stays_away_from_pipes_dumb_terminals_and_quiet_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
