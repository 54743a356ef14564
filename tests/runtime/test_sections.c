#include "support/command.h"
#include "support/test.h"

#include <signal.h>

#define GUEST "'" GUEST_DIR "/runtime_sections'"

/* As in the guest. Each instruction takes at least a cycle. */
enum {
    LONG_SECTION = 200000
};

static struct command play_sections(const char *options, const char *scenario, const char *counter)
{
    struct command run = simulate("--max-cycles 200000000 %s -- " GUEST " %s", options, scenario);
    assert_status(&run, 0);
    assert_string_equal(run.out, counter);
    return run;
}

static void assert_sections(const struct command *run, int started, int committed, int irrevocable)
{
    assert_int_equal(statistic(run, "transactions.started"), started);
    assert_int_equal(statistic(run, "transactions.committed"), committed);
    assert_int_equal(statistic(run, "transactions.irrevocable"), irrevocable);
}

TEST(sections_are_atomic_and_nest_natively)
{
    struct command run = shell(GUEST " nest 100 && " GUEST " contend 16");
    assert_status(&run, 0);
    assert_string_equal(run.out, "1\n3200\n");
    command_free(&run);
}

TEST(sections_are_atomic_under_contention)
{
    struct command run = play_sections("--cores 9", "contend 8", "1600\n");
    assert_true(statistic(&run, "aborts.conflict") > 0);
    assert_int_equal(statistic(&run, "transactions.committed") +
                         statistic(&run, "transactions.irrevocable"),
                     1600);
    command_free(&run);
}

/* With no timer to preempt it, a waiter that kept its core would shut out the lock's holder. */
TEST(waiters_yield_when_threads_outnumber_cores)
{
    struct command run =
        play_sections("--cores 2 --set os.timer_period=1000000000", "contend 8", "1600\n");
    assert_true(statistic(&run, "time.wait_for_retry") > 0);
    command_free(&run);
}

TEST(nested_sections_are_one_transaction)
{
    struct command run = play_sections("", "nest 3", "1\n");
    assert_sections(&run, 1, 1, 0);
    command_free(&run);
}

TEST(nesting_past_the_hardware_limit_takes_the_lock_once)
{
    struct command run = play_sections("--set htm.nesting_limit=4", "nest 5", "1\n");
    assert_sections(&run, 1, 0, 1);
    command_free(&run);
}

TEST(lock_design_never_speculates)
{
    struct command run = play_sections("--design lock", "contend 4", "800\n");
    assert_sections(&run, 0, 0, 800);
    assert_true(statistic(&run, "time.has_lock") > 0);
    assert_int_equal(statistic(&run, "time.committed"), 0);
    command_free(&run);
}

TEST(attempts_stop_at_the_limit)
{
    struct command run =
        play_sections("--set runtime.max_attempts=11 --set runtime.count_lock_aborts=true",
                      "abort-as-if-lock-held", "1\n");
    assert_sections(&run, 11, 0, 1);
    command_free(&run);
}

TEST(abort_without_the_retry_bit_goes_straight_to_the_lock)
{
    struct command run = play_sections("", "abort-with-other-code", "1\n");
    assert_sections(&run, 1, 0, 1);
    assert_int_equal(statistic(&run, "aborts.explicit"), 1);
    command_free(&run);
}

/* Listing 1 as printed would take the lock here. */
TEST(section_that_finds_the_lock_held_waits_and_speculates_again)
{
    struct command run = play_sections("", "find-lock-held", "2\n");
    assert_sections(&run, 3, 1, 1);
    assert_int_equal(statistic(&run, "aborts.syscall"), 1);
    assert_int_equal(statistic(&run, "aborts.fallback_lock"), 1);
    assert_int_equal(statistic(&run, "aborts.explicit"), 0);
    command_free(&run);
}

TEST(finding_the_lock_held_uses_an_attempt_only_if_asked_to)
{
    struct command run = play_sections("--set runtime.max_attempts=1", "find-lock-held", "2\n");
    assert_sections(&run, 3, 1, 1);
    command_free(&run);

    run = play_sections("--set runtime.max_attempts=1 --set runtime.count_lock_aborts=true",
                        "find-lock-held", "2\n");
    assert_sections(&run, 2, 0, 2);
    command_free(&run);
}

TEST(taking_the_lock_aborts_running_transactions)
{
    struct command run = play_sections("", "lose-to-lock", "2\n");
    assert_sections(&run, 3, 1, 1);
    assert_int_equal(statistic(&run, "aborts.fallback_lock"), 1);
    assert_int_equal(statistic(&run, "aborts.conflict"), 0);
    assert_true(statistic(&run, "time.aborted") > LONG_SECTION / 20);
    assert_true(statistic(&run, "time.committed") >= LONG_SECTION);
    command_free(&run);
}

TEST(one_thread_waits_about_as_long_as_the_other_holds_the_lock)
{
    struct command run = play_sections("", "find-lock-held", "2\n");
    int64_t held = statistic(&run, "time.has_lock");
    assert_true(held >= LONG_SECTION);
    assert_in_range(statistic(&run, "time.wait_for_retry"), held * 95 / 100, held * 105 / 100);
    assert_int_equal(statistic(&run, "time.wait_for_retry_page_fault"), 0);
    command_free(&run);
}

TEST(waiting_for_the_holders_page_faults_is_counted_apart)
{
    struct command run = play_sections(
        "--set os.page_fault_cycles=10000 --set os.page_clear_cycles=0", "find-lock-held 5", "2\n");
    assert_in_range(statistic(&run, "time.wait_for_retry_page_fault"), 49000, 51000);
    command_free(&run);
}

TEST(end_without_begin_stops_with_a_message)
{
    struct command runs[] = {
        shell("ulimit -c 0; " GUEST " end-once-too-often"),
        simulate("-- " GUEST " end-once-too-often"),
        simulate("--design lock -- " GUEST " end-once-too-often"),
    };
    for (size_t i = 0; i < sizeof runs / sizeof *runs; i++) {
        assert_status(&runs[i], 128 + SIGABRT);
        assert_contains(runs[i].err, "htmrt: htm_end was called with no matching htm_begin");
        command_free(&runs[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sections_are_atomic_and_nest_natively),
        cmocka_unit_test(sections_are_atomic_under_contention),
        cmocka_unit_test(waiters_yield_when_threads_outnumber_cores),
        cmocka_unit_test(nested_sections_are_one_transaction),
        cmocka_unit_test(nesting_past_the_hardware_limit_takes_the_lock_once),
        cmocka_unit_test(lock_design_never_speculates),
        cmocka_unit_test(attempts_stop_at_the_limit),
        cmocka_unit_test(abort_without_the_retry_bit_goes_straight_to_the_lock),
        cmocka_unit_test(section_that_finds_the_lock_held_waits_and_speculates_again),
        cmocka_unit_test(finding_the_lock_held_uses_an_attempt_only_if_asked_to),
        cmocka_unit_test(taking_the_lock_aborts_running_transactions),
        cmocka_unit_test(one_thread_waits_about_as_long_as_the_other_holds_the_lock),
        cmocka_unit_test(waiting_for_the_holders_page_faults_is_counted_apart),
        cmocka_unit_test(end_without_begin_stops_with_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
