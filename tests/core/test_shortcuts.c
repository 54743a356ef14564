/* Running ahead and parking spins must change no result, however the threads race. */
#include "base/alloc.h"
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"

#include <stdlib.h>

static char *result_of(const char *machine, bool run_ahead, bool park_spins)
{
    char *options = xasprintf("%s --set simulator.run_ahead=%d --set simulator.park_spins=%d",
                              machine, run_ahead, park_spins);
    const struct command *run = play("races", "races", options);
    char *statistics = simulated_result(run);
    char *result = xasprintf("%s%s", run->out, statistics);
    free(statistics);
    free(options);
    return result;
}

TEST(shortcuts_change_nothing)
{
    static const char *const machines[] = {
        "",
        "--cores 3 --set os.timer_period=50000",
        "--seed 2 --set l1d.size=256 --set l1d.ways=1 --set l1i.size=512 --set l1i.ways=2",
        "--cores 8 --set l2.size=8K --set l2.ways=2 --set l2.tag_latency=2 --set memory.jitter=90",
        "--set network.topology=ring --set l1d.latency=3 --set core.pause_cycles=40 --design coo",
        "--machine mesh36 --design cit+pftouch+please --set inject.abort_percent=10",
        "--cores 3 --set machine.contexts_per_core=2 --design logtm",
        "--machine ooo16 --cores 4 --design cit",
    };
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        char *plain = result_of(machines[i], false, false);
        for (unsigned shortcuts = 1; shortcuts < 4; shortcuts++) {
            char *result = result_of(machines[i], shortcuts & 1, shortcuts & 2);
            if (strcmp(result, plain) != 0)
                fail_msg("'%s' with shortcuts %u:\n%s\n%s", machines[i], shortcuts, plain, result);
            free(result);
        }
        free(plain);
    }
}

TEST(the_seed_changes_the_race)
{
    char *first = result_of("--seed 1", true, true);
    char *second = result_of("--seed 2", true, true);
    assert_memory_not_equal(first, second, 16);
    free(first);
    free(second);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shortcuts_change_nothing),
        cmocka_unit_test(the_seed_changes_the_race),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
