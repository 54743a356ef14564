/* __transaction_atomic and __transaction_relaxed under --elide. */
#include "elide/playing.h"
#include "support/command.h"
#include "support/test.h"

TEST(blocks_in_c)
{
    play_all_elided("elide_blocks");
}

static void play_objects(const char *options, const void *unused __attribute__((unused)))
{
    assert_string_equal(play("elide_objects", "", options)->out,
                        "caught 1\ncaught from a block\n"
                        "array 4, value 44, destroyed 8, pending 0, leaks 0\n");
}

TEST(allocation_and_exceptions_in_cxx)
{
    for_each_manner(play_objects, NULL);
}

TEST(a_cancel_does_not_need_the_lock)
{
    const struct command *run = play("elide_blocks", "cancel_outer", "--elide --design pftouch");
    assert_int_equal(statistic(run, "aborts.explicit"), 4);
    assert_in_range(statistic(run, "transactions.committed"), 3, 4); /* the first makes a heap */
}

/* Whatever is missing would come from libitm, which knows nothing of the block that it is in. */
TEST(it_has_every_function_of_libitm)
{
    struct command missing =
        shell("names() { nm -D --defined-only \"$1\" | grep -oE '_(ITM|ZGTt)[^@]*' | sort; };"
              " names \"$(cc -print-file-name=libitm.so)\" >theirs && test -s theirs &&"
              " names '" BUILD_DIR "/lib/htmsim/libhtmrt-elide.so' | comm -13 - theirs");
    assert_status(&missing, 0);
    assert_string_equal(missing.out, "");
    command_free(&missing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_in_c),
        cmocka_unit_test(allocation_and_exceptions_in_cxx),
        cmocka_unit_test(a_cancel_does_not_need_the_lock),
        cmocka_unit_test(it_has_every_function_of_libitm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
