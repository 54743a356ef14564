#include "support/command.h"
#include "support/test.h"

#define GUEST "'" GUEST_DIR "/runtime_region'"

enum {
    WORK = 1000000,
    WRITTEN_LINES = 256
};

static struct command take_steps(const char *options, const char *steps)
{
    struct command run = simulate("--cores 2 %s -- " GUEST " %s", options, steps);
    assert_status(&run, 0);
    return run;
}

static int64_t measure(const char *options, const char *steps, const char *path)
{
    struct command run = take_steps(options, steps);
    int64_t value = statistic(&run, path);
    command_free(&run);
    return value;
}

/* The margin is for the guest's way from one step to the next. */
static void assert_measured_work(const char *steps, int times)
{
    assert_in_range(measure("", steps, "instructions"), times * WORK, times * WORK + 5000);
}

static void assert_prints(const char *options, const char *steps, const char *expected)
{
    struct command run = take_steps(options, steps);
    assert_string_equal(run.out, expected);
    command_free(&run);
}

TEST(marks_do_nothing_natively)
{
    struct command run = shell(GUEST " begin measured section end end");
    assert_status(&run, 0);
    assert_string_equal(run.out, "0");
    command_free(&run);
}

TEST(intervals_can_be_left_out)
{
    const char *steps = "begin work end begin begin work work end begin work work work work end";
    const char *options[] = {"--set region.skip_intervals=1", "--set region.max_intervals=2",
                             "--set region.skip_intervals=1 --set region.max_intervals=1",
                             "--set region.skip_intervals=3"};
    const int times[] = {6, 3, 2, 0};
    for (size_t i = 0; i < sizeof times / sizeof *times; i++)
        assert_int_equal(measure(options[i], steps, "instructions") / WORK, times[i]);
}

TEST(intervals_add_up_and_the_rest_is_not_counted)
{
    const char *twice = "work begin work end work work begin work end work";
    assert_measured_work(twice, 2);
    int64_t once = measure("", "begin work end", "cycles");
    assert_in_range(measure("", twice, "cycles"), once * 195 / 100, once * 205 / 100);
}

TEST(marks_take_effect_at_once)
{
    assert_prints("", "measured begin measured end measured", "010");
}

TEST(repeated_marks_are_ignored)
{
    assert_measured_work("end work begin work begin work end work end", 2);
}

TEST(open_region_ends_with_the_program)
{
    assert_measured_work("work begin work", 1);
}

TEST(region_belongs_to_the_whole_process)
{
    assert_measured_work("work begin-elsewhere work end work", 1);
}

TEST(program_that_never_enters_its_region_measures_nothing)
{
    assert_int_equal(measure("", "work section", "cycles"), 0);
}

TEST(program_without_marks_is_measured_whole)
{
    struct command run = simulate("-- '" GUEST_DIR "/runtime_unmarked'");
    assert_status(&run, 0);
    assert_true(statistic(&run, "instructions") > 10000); /* the dynamic loader's */
    assert_int_equal(
        statistic(&run, "transactions.committed") + statistic(&run, "transactions.irrevocable"), 1);
    command_free(&run);
}

TEST(whole_mode_overrides_the_marks)
{
    assert_in_range(measure("--set region.mode=whole", "work begin work end work", "instructions"),
                    3 * WORK, 4 * WORK);
}

TEST(warming_the_caches_removes_cold_misses)
{
    const char *steps = "write begin write end", *misses = "counters.l1d_misses";
    assert_true(measure("--set region.warm_caches=false", steps, misses) >= WRITTEN_LINES);
    assert_true(measure("--set region.warm_caches=true", steps, misses) < WRITTEN_LINES / 4);
}

TEST(sections_speculate_outside_the_region_but_are_not_counted)
{
    assert_prints("", "section speculating begin speculating end speculating", "111");
    assert_prints("--design lock", "section speculating begin speculating end", "00");
    assert_int_equal(measure("", "section begin section end section", "transactions.started"), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(marks_do_nothing_natively),
        cmocka_unit_test(intervals_can_be_left_out),
        cmocka_unit_test(intervals_add_up_and_the_rest_is_not_counted),
        cmocka_unit_test(marks_take_effect_at_once),
        cmocka_unit_test(repeated_marks_are_ignored),
        cmocka_unit_test(open_region_ends_with_the_program),
        cmocka_unit_test(region_belongs_to_the_whole_process),
        cmocka_unit_test(program_that_never_enters_its_region_measures_nothing),
        cmocka_unit_test(program_without_marks_is_measured_whole),
        cmocka_unit_test(whole_mode_overrides_the_marks),
        cmocka_unit_test(warming_the_caches_removes_cold_misses),
        cmocka_unit_test(sections_speculate_outside_the_region_but_are_not_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
