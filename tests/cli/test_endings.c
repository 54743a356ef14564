/* Each way in which a run can end has its exit status, its explanation and its statistics. */
#include "cli/checks.h"

#include <signal.h>
#include <stdbool.h>

static void assert_ending(struct command *run, int status, const char *ending, bool partial)
{
    assert_status(run, status);
    assert_int_equal(statistic(run, "program.exit_code"), status);
    assert_string_equal(program_text(run, "ending"), ending);
    assert_ptr_equal(json_object_get(run->stats, "partial"), json_boolean(partial));
    assert_true(statistic(run, "instructions") > 0);
    if (strcmp(ending, "exited") == 0)
        assert_string_equal(run->err, "");
    else
        assert_contains(run->err, program_text(run, "explanation"));
    command_free(run);
}

TEST(an_exit_gives_the_programs_status)
{
    struct command run = simulate("-- " PROBE " exit 42");
    assert_ending(&run, 42, "exited", false);
}

TEST(a_crash_gives_128_plus_the_signal)
{
    struct command run = simulate("-- " PROBE " crash");
    assert_contains(run.err, "SIGSEGV");
    assert_ending(&run, 128 + SIGSEGV, "killed", false);
}

TEST(a_deadlock_is_explained)
{
    struct command run = simulate("-- " PROBE " deadlock");
    assert_contains(run.err, "deadlock");
    assert_ending(&run, 125, "deadlocked", false);
}

TEST(the_cycle_limit_gives_124)
{
    struct command run = simulate("--max-cycles 5e6 -- " PROBE " loop");
    assert_in_range(statistic(&run, "cycles"), 5000000, 5050000);
    assert_ending(&run, 124, "cycle_limit", true);
}

static void assert_signal_leaves_statistics(int number)
{
    /* A shell has its background jobs ignore SIGINT, and `env` undoes that. */
    struct command run = shell("rm -f started; env --default-signal " TOOL
                               " run --stats - -- " PROBE " loop >started &"
                               " while kill -0 $! && [ ! -s started ]; do sleep 0.02; done;"
                               " kill -%d $!; wait $!; status=$?; sed 1d started; exit $status",
                               number);
    run.stats = json_loads(run.out, 0, NULL);
    assert_contains(run.err, "partial");
    assert_ending(&run, 128 + number, "interrupted", true);
}

TEST(an_interrupted_run_leaves_partial_statistics)
{
    assert_signal_leaves_statistics(SIGINT);
    assert_signal_leaves_statistics(SIGTERM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exit_gives_the_programs_status),
        cmocka_unit_test(a_crash_gives_128_plus_the_signal),
        cmocka_unit_test(a_deadlock_is_explained),
        cmocka_unit_test(the_cycle_limit_gives_124),
        cmocka_unit_test(an_interrupted_run_leaves_partial_statistics),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
