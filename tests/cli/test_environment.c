/* What the guest is given: its file, its arguments and its environment. */
#include "cli/checks.h"

#include <stdlib.h>

#define RUN   TOOL " run --quiet "
#define FIXED "LANG=C\nPATH=/usr/local/bin:/usr/bin:/bin\nTZ=UTC0\n"

TEST(the_environment_is_small_and_fixed)
{
    assert_prints("env -i SECRET=1 LANG=fr_FR LD_LIBRARY_PATHS=x " RUN PROBE " environment", FIXED);
}

TEST(variables_that_tune_libraries_pass_in_order_of_name)
{
    assert_prints("env -i OMP_B=2 LD_LIBRARY_PATH=/x KMP_A=1 GLIBC_TUNABLES= OMP_A=1 " RUN PROBE
                  " environment",
                  "GLIBC_TUNABLES=\nKMP_A=1\nLANG=C\nLD_LIBRARY_PATH=/x\nOMP_A=1\nOMP_B=2\n"
                  "PATH=/usr/local/bin:/usr/bin:/bin\nTZ=UTC0\n");
}

TEST(env_overrides_what_is_inherited_which_overrides_what_is_fixed)
{
    assert_prints("env -i PATH=/p A=1 AB=2 " RUN
                  "--env A=3 --env A=x=y --env Z= --inherit-env " PROBE " environment",
                  "A=x=y\nAB=2\nLANG=C\nPATH=/p\nTZ=UTC0\nZ=\n");
}

TEST(what_follows_the_program_is_its_own)
{
    assert_prints(RUN PROBE " arguments --help -- '' 'a b'",
                  GUEST_DIR "/cli_probe\narguments\n--help\n--\n\na b\n");
}

TEST(the_program_is_the_first_in_path_that_can_run)
{
    assert_prints("mkdir -p folder/cli_probe plain && touch plain/cli_probe && "
                  "PATH='missing:folder:plain:" GUEST_DIR "' " RUN "-- cli_probe arguments",
                  "cli_probe\narguments\n");
}

TEST(a_workload_gets_its_name_and_the_arguments)
{
    struct command run = simulate("--workload Reservations -- --help");
    assert_status(&run, 0);
    char *argv = json_dumps(json_object_get(json_object_get(run.stats, "program"), "argv"), 0);
    assert_string_equal(argv, "[\"reservations\", \"--help\"]");
    assert_contains(run.out, "--threads");
    free(argv);
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_environment_is_small_and_fixed),
        cmocka_unit_test(variables_that_tune_libraries_pass_in_order_of_name),
        cmocka_unit_test(env_overrides_what_is_inherited_which_overrides_what_is_fixed),
        cmocka_unit_test(what_follows_the_program_is_its_own),
        cmocka_unit_test(the_program_is_the_first_in_path_that_can_run),
        cmocka_unit_test(a_workload_gets_its_name_and_the_arguments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
