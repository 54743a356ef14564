/* The rules of Intel RTM, as one thread sees them. The guest checks each status. */
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"

static const struct {
    const char *scenario;
    const char *statistic;
    int count;
} rules[] = {
    {"commit_keeps_stores", "transactions.committed", 1},
    {"xbegin_leaves_eax_alone", "transactions.committed", 1},
    {"xabort_gives_its_code", "aborts.explicit", 1},
    {"xabort_outside_does_nothing", "aborts.explicit", 0},
    {"xtest_sets_only_zf", "transactions.committed", 1},
    {"nesting_is_flat", "transactions.started", 2},
    {"nesting_stops_at_seven", "aborts.instruction", 1},
    {"abort_restores_registers", "aborts.explicit", 1},
    {"abort_restores_a_frame_that_has_returned", "aborts.explicit", 1},
    {"faults_vanish", "aborts.page_fault", 3},
    {"exceptions_vanish", "aborts.instruction", 4},
    {"system_calls_do_not_happen", "aborts.syscall", 1},
    {"always_unfriendly", "aborts.instruction", 5},
    {"perhaps_unfriendly", "aborts.instruction", 4},
    {"friendly", "transactions.committed", 1},
    {"cpuid_advertises_rtm", "transactions.started", 0},
    {"the_write_set_must_fit_in_l1", "aborts.l1_capacity", 2},
    {"the_read_set_may_outgrow_l1", "transactions.committed", 1},
    {"a_string_is_aborted_midway", "aborts.l1_capacity", 1},
};

TEST(each_rule_holds_and_is_counted)
{
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        int64_t count = statistic(play("rtm", rules[i].scenario, ""), rules[i].statistic);
        if (count != rules[i].count)
            fail_msg("%s: %s is %ld", rules[i].scenario, rules[i].statistic, count);
    }
}

TEST(xend_outside_a_transaction_is_a_segmentation_fault)
{
    struct command run = simulate("-- " GUEST_DIR "/rtm xend_outside");
    assert_status(&run, 139);
    assert_contains(run.err, "xend outside a transaction");
    assert_contains(run.err, "unlocking a mutex that is not locked");
    command_free(&run);
}

TEST(the_nesting_limit_is_a_setting)
{
    struct command run =
        simulate("--set htm.nesting_limit=8 -- " GUEST_DIR "/rtm nesting_stops_at_seven");
    assert_contains(run.err, "status_at_depth(8) is 0xffffffff");
    command_free(&run);
}

TEST(instructions_that_may_abort_are_settings)
{
    const char *const options[] = {"--set htm.x87_aborts=no", "--set htm.vzeroupper_aborts=no",
                                   "--set htm.nontemporal_aborts=no"};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        assert_int_equal(
            statistic(play("rtm", "perhaps_unfriendly", options[i]), "transactions.committed"),
            i == 0 ? 2 : 1);
}

TEST(the_read_set_must_fit_in_l2)
{
    const struct command *run = play("rtm", "the_read_set_must_fit_in_l2", "--set l2.size=128KiB");
    assert_int_equal(statistic(run, "aborts.l2_capacity"), 1);
}

TEST(the_timer_aborts_with_a_status_that_is_a_setting)
{
    const struct command *run = play("rtm", "endless_transaction", "");
    assert_string_equal(run->out, "0x2");
    assert_int_equal(statistic(run, "aborts.interrupt"), 1);
    run = play("rtm", "endless_transaction", "--set htm.interrupt_sets_retry=no");
    assert_string_equal(run->out, "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rule_holds_and_is_counted),
        cmocka_unit_test(xend_outside_a_transaction_is_a_segmentation_fault),
        cmocka_unit_test(the_nesting_limit_is_a_setting),
        cmocka_unit_test(instructions_that_may_abort_are_settings),
        cmocka_unit_test(the_read_set_must_fit_in_l2),
        cmocka_unit_test(the_timer_aborts_with_a_status_that_is_a_setting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
