#include "index.h"
#include "support/command.h"
#include "support/test.h"

#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>

#define SMALL "--scale 0.1"

static int64_t sum_of(const struct command *run, const char *group)
{
    int64_t sum = 0;
    const char *key;
    json_t *value;
    json_object_foreach(json_object_get(run->stats, group), key, value)
    {
        sum += json_integer_value(value);
    }
    return sum;
}

static int64_t sections(const struct command *run)
{
    return statistic(run, "transactions.committed") + statistic(run, "transactions.irrevocable");
}

static void assert_sums_hold(const struct command *run, int cores)
{
    assert_true(statistic(run, "cycles") > 0);
    assert_int_equal(sum_of(run, "time"), statistic(run, "cycles") * cores);
    assert_int_equal(statistic(run, "transactions.started"),
                     statistic(run, "transactions.committed") + sum_of(run, "aborts"));
}

static void does_the_native_work_under_each_design(const char *workload)
{
    static const struct {
        const char *design;
        int cores;
    } machines[] = {{"base", 1}, {"base", 2}, {"base", 16}, {"lock", 1}, {"lock", 2}, {"lock", 16}};

    struct command native = shell("'" WORKLOAD_DIR "/%s' " SMALL, workload);
    int64_t expected_sections = 0;
    for (size_t i = 0; i < sizeof machines / sizeof *machines; i++) {
        struct command run = simulate("--design %s --cores %d --workload %s -- " SMALL,
                                      machines[i].design, machines[i].cores, workload);
        assert_status(&run, 0);
        assert_string_equal(run.out, native.out);
        assert_sums_hold(&run, machines[i].cores);
        expected_sections = expected_sections ?: sections(&run);
        assert_int_equal(sections(&run), expected_sections);
        bool speculates = strcmp(machines[i].design, "base") == 0;
        assert_int_equal(statistic(&run, "transactions.committed") > 0, speculates);
        command_free(&run);
    }
    command_free(&native);
}

static void can_leave_its_region_empty(const char *workload)
{
    struct command run = simulate("--cores 2 --workload %s -- --empty-region " SMALL, workload);
    assert_status(&run, 0);
    assert_in_range(statistic(&run, "instructions"), 1, 1000);
    assert_int_equal(sections(&run), 0);
    command_free(&run);
}

static void notices_lost_updates(const char *workload)
{
    struct command run =
        simulate("--max-cycles 50000000 -- '" GUEST_DIR "/unprotected-%s' --scale 0.25", workload);
    /* A linked structure may break before it is checked, or become a loop. */
    if (run.status != 128 + SIGSEGV && run.status != 124) {
        assert_status(&run, 1);
        assert_contains(run.err, "wrong result: ");
    }
    assert_string_equal(run.out, "");
    command_free(&run);
}

static char *result_with(const char *workload, bool run_ahead, bool park_spins)
{
    struct command run = simulate("--set simulator.run_ahead=%d --set simulator.park_spins=%d "
                                  "--workload %s -- --scale 0.05",
                                  run_ahead, park_spins, workload);
    assert_status(&run, 0);
    assert_true(sections(&run) > 0);
    char *result = simulated_result(&run);
    command_free(&run);
    return result;
}

static void is_the_same_without_the_simulators_shortcuts(const char *workload)
{
    char *plain = result_with(workload, false, false);
    char *shortened[] = {
        result_with(workload, true, false),
        result_with(workload, false, true),
        result_with(workload, true, true),
    };
    for (size_t i = 0; i < sizeof shortened / sizeof *shortened; i++) {
        assert_string_equal(shortened[i], plain);
        free(shortened[i]);
    }
    free(plain);
}

int main(void)
{
    const struct check checks[] = {
        CHECK(does_the_native_work_under_each_design),
        CHECK(can_leave_its_region_empty),
        CHECK(notices_lost_updates),
        CHECK(is_the_same_without_the_simulators_shortcuts),
    };
    return check_every_workload(checks, sizeof checks / sizeof *checks);
}
