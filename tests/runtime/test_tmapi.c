#include "support/command.h"
#include "support/test.h"

#include <signal.h>

#define GUEST "'" GUEST_DIR "/runtime_tmapi'"

TEST(program_runs_natively_on_the_cpus_it_may_use)
{
    struct command cpus = shell("env -i nproc | tr '\\n' ' '; echo CPUs");
    struct command run = shell(GUEST);
    assert_status(&run, 0);
    assert_contains(run.out, "inSimulation 0 1 0\n");
    assert_contains(run.out, cpus.out);
    command_free(&run);
    command_free(&cpus);
}

TEST(program_starts_outside_the_region_and_leaves_it_on_return)
{
    struct command run = simulate("--cores 5 -- " GUEST);
    assert_status(&run, 0);
    assert_string_equal(run.out, "inSimulation 0 1 0\n5 CPUs\nenvironment set\n");
    assert_in_range(statistic(&run, "instructions"), 2000000, 2001000);
    assert_int_equal(statistic(&run, "transactions.committed"), 2);
    command_free(&run);
}

TEST(abort_undoes_the_section_and_never_leads_to_the_lock)
{
    struct command run = simulate("--set runtime.max_attempts=3 -- " GUEST " restart");
    assert_status(&run, 0);
    assert_string_equal(run.out, "counter 2\n");
    assert_true(statistic(&run, "aborts.explicit") > 3);
    assert_int_equal(statistic(&run, "transactions.committed"), 1);
    assert_int_equal(statistic(&run, "transactions.irrevocable"), 0);
    command_free(&run);
}

TEST(abort_under_the_lock_stops_with_a_message)
{
    struct command runs[] = {
        shell("ulimit -c 0; " GUEST " restart-under-lock"),
        simulate("-- " GUEST " restart-under-lock"),
    };
    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        assert_status(&runs[i], 128 + SIGABRT);
        assert_contains(runs[i].err, "htmrt: _TM_Abort was called under the fallback lock");
        command_free(&runs[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(program_runs_natively_on_the_cpus_it_may_use),
        cmocka_unit_test(program_starts_outside_the_region_and_leaves_it_on_return),
        cmocka_unit_test(abort_undoes_the_section_and_never_leads_to_the_lock),
        cmocka_unit_test(abort_under_the_lock_stops_with_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
