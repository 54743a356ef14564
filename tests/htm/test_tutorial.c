/* Follows docs/new-design.md: its C blocks are the design, and its sh blocks are run. */
#include "support/command.h"
#include "support/test.h"

TEST(the_tutorial_leads_from_nothing_to_a_chart)
{
    struct command run = shell(
        "set -e; HOME=$PWD;"
        "blocks() { sed -n \"/^\\`\\`\\`$1\\$/,/^\\`\\`\\`\\$/{/^\\`\\`\\`/!p}\""
        " '" SOURCE_DIR "/docs/new-design.md'; };"
        /* A whole build would take minutes. */
        "make() { designs=$HOME/${1#DESIGNS=\\~/}; blocks c >$designs/veteran/design.c;"
        " '" SOURCE_DIR "/tests/support/build-with-designs' '" BUILD_DIR "' build $designs/*; };"
        "blocks sh >commands; . ./commands;"
        "jq -e '.counters.veteran_defences > 0 and .config.veteran.instructions == 50' run.json;"
        "grep -q veteran figures/time.svg; test -s report.html");
    assert_status(&run, 0);
    assert_contains(run.out, "A transaction that has done enough work wins");
    assert_contains(run.out, "kmeans: ok");
    command_free(&run);
}

/* As the tutorial's must, once a reader has built it in and runs the tests. */
TEST(a_folder_replaces_a_built_design_of_its_name)
{
    struct command run =
        shell("set -e; mkdir lock; echo '#include \"htm/design.h\"\nDESIGN = {.info.description = "
              "\"Anew.\"};' >lock/design.c;"
              "'" SOURCE_DIR "/tests/support/build-with-designs' '" BUILD_DIR "' again lock;"
              "again/bin/htmsim list designs | grep '^ *lock ' | tr -d ' '");
    assert_status(&run, 0);
    assert_string_equal(run.out, "lockAnew.\n");
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tutorial_leads_from_nothing_to_a_chart),
        cmocka_unit_test(a_folder_replaces_a_built_design_of_its_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
