/* Confidence intervals, against printed tables and against how often they hold the truth. */
#include "study/report/estimate.h"
#include "support/test.h"

#include <math.h>
#include <stdlib.h>

#define TRIALS 20000

static struct sample draw(unsigned short random[3], unsigned count, double mean, double deviation)
{
    struct sample sample = {0};
    for (unsigned i = 0; i < count; i++) {
        double radius = sqrt(-2 * log(1 - erand48(random)));
        sample_add(&sample, mean + deviation * radius * cos(2 * M_PI * erand48(random)));
    }
    return sample;
}

TEST(students_t_matches_the_tables)
{
    static const float table[][2] = {{1, 12.706F}, {4, 2.776F},  {8, 2.306F},
                                     {9, 2.262F},  {30, 2.042F}, {120, 1.980F}};
    for (size_t i = 0; i < sizeof table / sizeof table[0]; i++)
        assert_float_equal(student_t_95(table[i][0]), table[i][1], 0.001);
}

TEST(one_seed_gives_a_value_and_no_interval)
{
    struct sample one = {0};
    sample_add(&one, 8);
    assert_true(estimate_mean(&one, 0.5).value == 4);
    assert_true(isnan(estimate_mean(&one, 1).low));
    assert_true(isnan(estimate_ratio(&one, &one).high));
}

TEST(intervals_hold_the_truth_95_times_in_100)
{
    unsigned short random[3] = {1, 2, 3};
    unsigned means = 0;
    unsigned ratios = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        struct sample above = draw(random, 5, 800, 60);
        struct sample below = draw(random, 10, 1000, 30);
        struct estimate mean = estimate_mean(&above, 1);
        struct estimate ratio = estimate_ratio(&above, &below);
        means += mean.low < 800 && 800 < mean.high;
        ratios += ratio.low < 0.8 && 0.8 < ratio.high;
    }
    assert_in_range(means, 0.945 * TRIALS, 0.955 * TRIALS);
    assert_in_range(ratios, 0.94 * TRIALS, 0.965 * TRIALS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(students_t_matches_the_tables),
        cmocka_unit_test(one_seed_gives_a_value_and_no_interval),
        cmocka_unit_test(intervals_hold_the_truth_95_times_in_100),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
