/* Each paper's main effect, on a bundled workload. */
#include "support/command.h"
#include "support/test.h"

struct pair {
    struct command base, other;
};

static struct pair compare(const char *design, const char *options)
{
    struct pair pair = {simulate("%s", options), simulate("--design %s %s", design, options)};
    assert_status(&pair.base, 0);
    assert_status(&pair.other, 0);
    return pair;
}

static double ratio(const struct pair *pair, const char *path)
{
    assert_true(statistic(&pair->base, path) > 0);
    return (double)statistic(&pair->other, path) / (double)statistic(&pair->base, path);
}

static void pair_free(struct pair *pair)
{
    command_free(&pair->base);
    command_free(&pair->other);
}

TEST(cit_beats_base_on_listing_3)
{
    struct pair pair = compare("cit", "--machine ooo16 --workload mixed-contention");
    assert_true(ratio(&pair, "cycles") < 0.9);
    assert_true(ratio(&pair, "time.has_lock") < 0.1);
    assert_statistics(&pair.other,
                      "transactions.overlapped_cycles>0 time.concurrent_irrevocable>0");
    pair_free(&pair);
}

TEST(pftouch_removes_the_wait_for_page_faults)
{
    struct pair pair = compare("pftouch", "--workload reservations -- --scale 0.2");
    assert_true(ratio(&pair, "time.wait_for_retry_page_fault") < 0.1);
    assert_true(ratio(&pair, "cycles") < 0.8);
    pair_free(&pair);
}

TEST(pftouch_helps_with_swap_and_prefault_does_not)
{
    const char *swapping = "--set memory.size=12MiB --workload ledger -- --scale 0.5";
    struct pair pair = compare("pftouch", swapping);
    assert_true(ratio(&pair, "cycles") < 0.5);
    pair_free(&pair);

    pair = compare("prefault", swapping);
    assert_true(ratio(&pair, "cycles") > 0.9);
    pair_free(&pair);
}

TEST(under_coo_an_overflowing_section_runs_once)
{
    struct pair pair =
        compare("coo", "--cores 1 --set htm.read_set=l1 --workload array-max -- --searches 20");
    assert_statistics(&pair.base, "aborts.l1_capacity=20");
    assert_statistics(&pair.other,
                      "transactions.started=20 early_commits.l1_capacity=20 time.aborted=0");
    assert_true(ratio(&pair, "instructions") < 0.75);
    pair_free(&pair);
}

TEST(please_cuts_friendly_fire_in_kmeans)
{
    struct pair pair =
        compare("please", "--machine mesh36 --workload kmeans -- --threads 32 --scale 0.25");
    assert_true(ratio(&pair, "transactions.friendly_fire") < 0.7);
    assert_true(ratio(&pair, "cycles") < 0.9);
    pair_free(&pair);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cit_beats_base_on_listing_3),
        cmocka_unit_test(pftouch_removes_the_wait_for_page_faults),
        cmocka_unit_test(pftouch_helps_with_swap_and_prefault_does_not),
        cmocka_unit_test(under_coo_an_overflowing_section_runs_once),
        cmocka_unit_test(please_cuts_friendly_fire_in_kmeans),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
