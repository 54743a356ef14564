/* The out-of-order core's times, against what its parameters give by hand. */
#include "base/alloc.h"
#include "support/command.h"
#include "support/test.h"

#include <stdlib.h>

/* With one tile, as in test_timing.c. Each answer then holds the link for five flits. */
enum {
    MISS = 244,
    FLITS = 5,
    CHAIN = 60 * 3,
    SLACK = 8 /* filling and draining the pipeline, and `rdtsc` */
};

static const struct command *play_alone(const char *scenario, const char *settings)
{
    char *options = xasprintf("--machine ooo16 --cores 1 --set memory.jitter=0 %s", settings);
    const struct command *run = play("pipeline", scenario, options);
    free(options);
    return run;
}

static long cycles(const char *scenario, const char *settings)
{
    return strtol(play_alone(scenario, settings)->out, NULL, 10);
}

#define assert_about(value, wanted) assert_in_range(value, wanted, (wanted) + SLACK)

TEST(a_chain_takes_the_sum_of_its_latencies)
{
    assert_int_equal(cycles("dependent_additions", ""), 100);
    assert_int_equal(cycles("dependent_multiplications", ""), 300);
    assert_int_equal(cycles("dependent_floating_point", ""), 400);
    assert_int_equal(cycles("dependent_hits", "--set l1d.latency=4"), 400);
    assert_int_equal(cycles("additions_through_memory", "--set l1d.latency=4"), 500);
}

TEST(independent_work_goes_at_the_width)
{
    assert_int_equal(cycles("independent_additions", ""), 100);
    assert_int_equal(cycles("independent_additions", "--set core.width=2"), 200);
    assert_int_equal(cycles("renamed_multiplications", ""), 50);
    assert_int_equal(cycles("taken_jumps", ""), 100);
}

TEST(independent_misses_overlap_and_dependent_ones_do_not)
{
    assert_about(cycles("one_miss", ""), MISS);
    assert_in_range(cycles("independent_misses", ""), MISS, MISS + 15 * FLITS + SLACK);
    assert_about(cycles("dependent_misses", ""), 16 * MISS);
}

TEST(misses_overlap_only_within_the_queues)
{
    assert_in_range(cycles("independent_misses", "--set core.load_queue=8"), 2 * MISS,
                    2 * MISS + 15 * FLITS);
    assert_about(cycles("distant_misses", ""), 2 * MISS);
    assert_about(cycles("distant_misses", "--set core.reorder_buffer=256"), MISS + 200 / 4);
}

TEST(the_store_queue_hides_a_miss_until_it_is_full)
{
    assert_about(cycles("one_store", ""), MISS);
    assert_about(cycles("store_then_work", ""), MISS);
    assert_about(cycles("many_stores_then_work", ""), MISS + (60 - 56) + CHAIN);
    assert_about(cycles("many_stores_then_work", "--set core.store_queue=64"), MISS + 59);
}

TEST(a_pattern_is_learnt_and_chance_costs_the_penalty_half_the_time)
{
    const char *counter = "counters.branch_mispredictions";
    assert_in_range(statistic(play_alone("patterned_branches", ""), counter), 1, 50);
    const struct command *run = play_alone("random_branches", "--set core.mispredict_cycles=10");
    int64_t wrong = statistic(run, counter), time = statistic(run, "cycles");
    assert_in_range(wrong, 4700, 5300);
    run = play_alone("random_branches", "--set core.mispredict_cycles=30");
    assert_in_range(statistic(run, "cycles") - time, 20 * (wrong - 20), 20 * wrong);
}

TEST(any_machine_can_have_it)
{
    const struct command *run =
        play("pipeline", "dependent_hits", "--machine mesh36 --set core.model=out-of-order");
    assert_string_equal(run->out, "300");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_takes_the_sum_of_its_latencies),
        cmocka_unit_test(independent_work_goes_at_the_width),
        cmocka_unit_test(independent_misses_overlap_and_dependent_ones_do_not),
        cmocka_unit_test(misses_overlap_only_within_the_queues),
        cmocka_unit_test(the_store_queue_hides_a_miss_until_it_is_full),
        cmocka_unit_test(a_pattern_is_learnt_and_chance_costs_the_penalty_half_the_time),
        cmocka_unit_test(any_machine_can_have_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
