/* Every litmus test of guests/, on every machine and design of the table. */
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"

#define LITMUS "'" GUEST_DIR "/litmus'"
#define ROUNDS 1000

#define TINY_CACHES "--set l1d.size=1KiB --set l1d.ways=4 --set l2.size=8KiB --set l2.ways=4"

/* Options of `htmsim run`. A new kind of core, or a new design, is one more row. */
static const char *const machines[] = {
    "--machine inorder16 --design base",
    "--machine inorder16 --design lock",
    "--machine mesh36 --design cit+please",
    "--machine ooo16 --design base",
    ("--machine ooo16 --design cit --cores 4 " TINY_CACHES),
    ("--cores 4 --set network.topology=ring --set memory.jitter=100 " TINY_CACHES),
};

TEST(forbidden_outcomes_never_appear_and_expected_ones_do)
{
    struct command list = shell(LITMUS " --list");
    int failures = 0;
    assert_contains(list.out, "IRIW\n");
    for (char *rest = list.out, *name; *(name = strsep(&rest, "\n"));) {
        for (size_t i = 0; i < COUNT_OF(machines); i++) {
            struct command run =
                simulate("--max-cycles 1e9 %s -- " LITMUS " %s %d", machines[i], name, ROUNDS);
            if (run.status != 0) {
                print_error("%s with %s:\n%s%s", name, machines[i], run.out, run.err);
                failures++;
            }
            command_free(&run);
        }
    }
    command_free(&list);
    assert_int_equal(failures, 0);
}

TEST(only_a_core_with_a_store_queue_lets_a_load_pass_a_store)
{
    for (int out_of_order = 0; out_of_order < 2; out_of_order++) {
        struct command run = simulate("--machine %s -- " LITMUS " SB+rush %d",
                                      out_of_order ? "ooo16" : "inorder16", ROUNDS);
        assert_status(&run, 0);
        assert_int_equal(strncmp(run.out, "00 ", 3) == 0, out_of_order);
        command_free(&run);
    }
}

/* The tests of sections can fail. */
TEST(sections_that_protect_nothing_are_found_out)
{
    const char *const names[] = {"publication", "privatisation", "write-skew"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct command run =
            simulate("-- '" GUEST_DIR "/litmus_unprotected' %s %d", names[i], ROUNDS);
        assert_status(&run, 1);
        assert_contains(run.out, "forbidden");
        command_free(&run);
    }
}

TEST(a_run_that_is_too_short_to_race_fails)
{
    struct command run = simulate("-- " LITMUS " MP 2");
    assert_status(&run, 1);
    assert_contains(run.out, "missing");
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forbidden_outcomes_never_appear_and_expected_ones_do),
        cmocka_unit_test(only_a_core_with_a_store_queue_lets_a_load_pass_a_store),
        cmocka_unit_test(sections_that_protect_nothing_are_found_out),
        cmocka_unit_test(a_run_that_is_too_short_to_race_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
