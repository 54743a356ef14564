#include "base/alloc.h"
#include "support/command.h"
#include "support/test.h"

#include <stdlib.h>

TEST(spurious_aborts_have_the_chosen_rate_and_status)
{
    const struct command *run = play("fallbacks", "count_statuses",
                                     "--set inject.abort_percent=25 --set inject.status=0xa");
    char *count = xasprintf("status 0xa: %ld\npattern", statistic(run, "aborts.injected"));
    assert_in_range(statistic(run, "aborts.injected"), 25, 75); /* of 200: four deviations */
    assert_contains(run->out, count);
    free(count);

    run = play("fallbacks", "count_statuses", "--set inject.abort_percent=100");
    assert_int_equal(statistic(run, "transactions.committed"), 0);
}

TEST(they_repeat_from_the_seed)
{
    char *first =
        xstrdup(play("fallbacks", "count_statuses", "--set inject.abort_percent=50 --seed 4")->out);
    assert_string_equal(
        play("fallbacks", "count_statuses", "--set inject.abort_percent=50 --seed 4")->out, first);
    assert_string_not_equal(
        play("fallbacks", "count_statuses", "--set inject.abort_percent=50 --seed 5")->out, first);
    free(first);
}

static int64_t cycles_with_jitter(int jitter, int seed)
{
    struct command run = simulate(
        "--check --cores 4 --set network.jitter=%d --seed %d --workload set -- --scale 0.02",
        jitter, seed);
    assert_status(&run, 0);
    int64_t cycles = statistic(&run, "cycles");
    command_free(&run);
    return cycles;
}

TEST(so_does_network_jitter)
{
    int64_t cycles = cycles_with_jitter(200, 1);
    assert_true(cycles > cycles_with_jitter(0, 1));
    assert_int_equal(cycles_with_jitter(200, 1), cycles);
    assert_int_not_equal(cycles_with_jitter(200, 2), cycles);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spurious_aborts_have_the_chosen_rate_and_status),
        cmocka_unit_test(they_repeat_from_the_seed),
        cmocka_unit_test(so_does_network_jitter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
