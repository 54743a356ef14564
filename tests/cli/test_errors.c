/* Each mistake gets one line that names it, and the documented exit status. */
#include "cli/checks.h"

TEST(a_wrong_command)
{
    assert_fails(TOOL, 125, "no command given; see 'htmsim --help'");
    assert_fails(TOOL " rnu", 125, "unknown command 'rnu'; did you mean 'run'?");
    assert_fails(TOOL " frobnicate", 125, "unknown command 'frobnicate'; see 'htmsim --help'");
    assert_fails(TOOL " ./a.out", 125, "did you mean 'run -- PROGRAM'?");
    assert_fails(TOOL " list", 125, "say what to list: designs, machines, settings or workloads");
    assert_fails(TOOL " list design", 125, "unknown topic 'design'; did you mean 'designs'?");
    assert_fails(TOOL " list designs machines", 125, "takes one topic, but 'machines' follows it");
    assert_fails(TOOL " list designs >/dev/full", 125, "cannot write to standard output: No space");
}

TEST(a_wrong_option)
{
    assert_fails(TOOL " --verison", 125, "unknown option '--verison'; did you mean '--version'?");
    assert_fails(TOOL " run --core=4 -- true", 125, "'--core'; did you mean '--cores'?");
    assert_fails(TOOL " run -z -- true", 125, "unknown option '-z'; see 'htmsim run --help'");
    assert_fails(TOOL " run --cores", 125, "--cores needs a value, as in '--cores N'");
    assert_fails(TOOL " run --stats -- true", 125, "--stats needs a value");
    assert_fails(TOOL " run --stats= -- true", 125, "--stats needs a value");
    assert_fails(TOOL " run --quiet=no -- true", 125, "--quiet takes no value");
    assert_fails(TOOL " run --env HOME -- true", 125, "--env expects NAME=VALUE, not 'HOME'");
    assert_fails(TOOL " run --env =x -- true", 125, "--env expects NAME=VALUE");
    assert_fails(TOOL " run --cores 2 --", 125, "no program to run");
}

TEST(a_wrong_setting)
{
    assert_fails(TOOL " run --cores 257 true", 125, "machine.cores must be 1 to 256, not '257'");
    assert_fails(TOOL " run --seed -1 true", 125, "simulator.seed must be 0 to");
    assert_fails(TOOL " run --max-cycles soon true", 125, "must be a whole number, not 'soon'");
    assert_fails(TOOL " run --design lokc true", 125,
                 "unknown design 'lokc'; did you mean 'lock'?");
    assert_fails(TOOL " run --design base+lock true", 125, "cannot be combined: 'lock' never");
    assert_fails(TOOL " run --set l1d.sise=1 true", 125, "did you mean 'l1d.size'?");
    assert_fails(TOOL " run --set l1d.ways=7 true", 125, "is not a whole number of sets");
    assert_fails(TOOL " run --machine inorder true", 125, "did you mean 'inorder16'?");
    assert_fails("printf '[l2]\\nways = 0' >m.ini; " TOOL " run --machine m.ini true", 125,
                 "htmsim: m.ini:2: l2.ways must be 1 to 64, not '0'");
}

TEST(a_message_is_one_line_whatever_it_quotes)
{
    assert_fails(TOOL " run --design 'a\nb\033' true", 125, "unknown design 'a?b?'");
    assert_fails(TOOL " run --set \"$(seq -s '' 20000)=1\" true", 125,
                 "see 'htmsim list settings'");
}

TEST(a_program_that_is_not_found)
{
    assert_fails(TOOL " run -- ./missing", 127, "cannot run './missing': No such file");
    assert_fails(TOOL " run -- no-such-program", 127, "'no-such-program': it is not in PATH");
    assert_fails(TOOL " run -- ''", 127, "it is not in PATH");
    assert_fails("touch here; PATH=/bin " TOOL " run -- here", 127, "did you mean './here'?");
    assert_fails(TOOL " run --workload reservation", 125,
                 "unknown workload 'reservation'; did you mean 'reservations'?");
    assert_fails("mkdir -p alone/bin; cp " TOOL " alone/bin; alone/bin/htmsim list workloads", 125,
                 "cannot find the bundled workloads: ");
}

TEST(a_file_that_cannot_be_run)
{
    assert_fails("touch plain; " TOOL " run -- ./plain", 126, "it has no execute permission");
    assert_fails("touch plain; PATH=. " TOOL " run -- plain", 126, "no execute permission");
    assert_fails(TOOL " run -- /", 126, "cannot run '/': it is a directory");
    assert_fails("mkfifo pipe; " TOOL " run -- ./pipe", 126, "it is not a regular file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_command),
        cmocka_unit_test(a_wrong_option),
        cmocka_unit_test(a_wrong_setting),
        cmocka_unit_test(a_message_is_one_line_whatever_it_quotes),
        cmocka_unit_test(a_program_that_is_not_found),
        cmocka_unit_test(a_file_that_cannot_be_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
