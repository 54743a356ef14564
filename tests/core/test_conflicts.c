/* Who aborts when two threads meet. The guest checks each status and value. */
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"

TEST(readers_share)
{
    assert_int_equal(statistic(play("conflicts", "readers_share", ""), "transactions.committed"),
                     1);
}

TEST(each_conflict_is_one_abort)
{
    static const char *const scenarios[] = {
        "a_store_aborts_a_reader",
        "a_load_aborts_a_writer_and_sees_the_old_value",
        "the_requester_wins",
        "sharing_a_line_is_a_conflict",
        "an_evicted_read_is_still_watched",
        "the_kernels_store_conflicts",
    };
    for (size_t i = 0; i < COUNT_OF(scenarios); i++)
        assert_int_equal(statistic(play("conflicts", scenarios[i], ""), "aborts.conflict"), 1);
}

TEST(a_signal_aborts_before_its_handler_runs)
{
    const struct command *run = play("conflicts", "a_signal_aborts_before_its_handler_runs", "");
    assert_int_equal(statistic(run, "aborts.interrupt"), 1);
}

TEST(a_context_switch_aborts)
{
    const struct command *run = play("conflicts", "a_context_switch_aborts", "--cores 1");
    assert_int_equal(statistic(run, "aborts.interrupt"), 1);
    assert_true(statistic(run, "counters.context_switches") > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(readers_share),
        cmocka_unit_test(each_conflict_is_one_abort),
        cmocka_unit_test(a_signal_aborts_before_its_handler_runs),
        cmocka_unit_test(a_context_switch_aborts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
