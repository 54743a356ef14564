/* What --check says of a user's own fallback paths. */
#include "base/alloc.h"
#include "support/command.h"
#include "support/test.h"

#include <stdlib.h>

#define GUEST "-- '" GUEST_DIR "/fallbacks' "

static void assert_names_line(const char *text, const char *comment)
{
    struct command search =
        shell("grep -nF '/* %s */' '" SOURCE_DIR "/tests/check/guests/fallbacks.c'", comment);
    char *place = xasprintf("fallbacks.c:%ld", strtol(search.out, NULL, 10));
    assert_status(&search, 0);
    assert_contains(text, place);
    free(place);
    command_free(&search);
}

TEST(a_fallback_that_subscribes_passes)
{
    assert_string_equal(play("fallbacks", "subscribed", "--check")->err, "");
}

TEST(one_that_does_not_is_a_violation_that_names_both_sides)
{
    struct command run = simulate("--check " GUEST "unsubscribed");
    assert_status(&run, 123);
    assert_contains(run.err, "does every transaction read the fallback lock?");
    assert_contains(run.err, "(bank::balance)");
    assert_contains(run.err, "by cycle ");
    assert_contains(strstr(run.err, "\n  thread ") + 1, "\n  thread ");
    assert_names_line(run.err, "locked store");
    assert_names_line(run.err, "transactional store");
    assert_string_equal(
        json_string_value(json_object_get(json_object_get(run.stats, "program"), "ending")),
        "violation");
    command_free(&run);
}

TEST(a_race_with_plain_code_is_not_blamed_on_the_design)
{
    const struct command *run = play("fallbacks", "plain_race", "--check");
    assert_contains(run->err, "non-transactional code races with an irrevocable section");
    assert_names_line(run->err, "plain store");
    assert_names_line(run->err, "locked load");
}

TEST(nor_is_data_under_two_locks)
{
    assert_contains(play("fallbacks", "two_locks", "--check")->err,
                    "share data but not a fallback lock");
}

TEST(checking_changes_no_result)
{
    char *results[2];
    for (int check = 0; check < 2; check++) {
        struct command run = simulate(
            "--design cit+please --set simulator.check=%d --workload packets -- --scale 0.1",
            check);
        assert_status(&run, 0);
        results[check] = simulated_result(&run);
        command_free(&run);
    }
    assert_string_equal(results[0], results[1]);
    free(results[0]);
    free(results[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fallback_that_subscribes_passes),
        cmocka_unit_test(one_that_does_not_is_a_violation_that_names_both_sides),
        cmocka_unit_test(a_race_with_plain_code_is_not_blamed_on_the_design),
        cmocka_unit_test(nor_is_data_under_two_locks),
        cmocka_unit_test(checking_changes_no_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
