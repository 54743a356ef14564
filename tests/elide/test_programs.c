/* --elide as a user meets it: on Debian's programs, across execve, in studies and installed. */
#include "support/command.h"
#include "support/test.h"

#define ACCOUNTS "'" GUEST_DIR "/accounts_mutex'"
#define STATIC   "'" GUEST_DIR "/hello_static'"

static struct command succeed(const char *line)
{
    struct command command = shell("%s", line);
    assert_status(&command, 0);
    return command;
}

static void prepare(const char *line)
{
    struct command command = succeed(line);
    command_free(&command);
}

static void gives_native_output_and_commits(const char *program)
{
    const char *designs[] = {"base", "cit+pftouch"};
    struct command native = shell("%s >native", program);
    assert_status(&native, 0);
    command_free(&native);
    for (size_t i = 0; i < 2; i++) {
        struct command run = simulate("--elide --design %s -- %s >elided", designs[i], program);
        assert_status(&run, 0);
        assert_string_equal(run.err, "");
        assert_true(statistic(&run, "transactions.committed") >= 40);
        prepare("test -s native && cmp native elided");
        command_free(&run);
    }
}

TEST(xz_with_four_threads)
{
    prepare("seq 10000 >numbers");
    gives_native_output_and_commits("xz -T4 -0 --block-size=8KiB --stdout numbers");
}

TEST(zstd_with_four_threads)
{
    prepare("yes 'to be compressed' | head -c 3000000 >lines");
    gives_native_output_and_commits("zstd -T4 -1 -B512KiB --stdout lines");
}

TEST(it_outlasts_an_execve_with_no_environment)
{
    struct command run = simulate("--elide --cores 4 -- env -i " ACCOUNTS);
    assert_status(&run, 0);
    assert_true(statistic(&run, "transactions.committed") > 3000);
    assert_true(json_is_true(json_object_get(
        json_object_get(json_object_get(run.stats, "config"), "runtime"), "elide")));
    command_free(&run);
}

TEST(a_static_program_is_refused_with_the_reason)
{
    struct command run = simulate("--elide -- " STATIC);
    assert_status(&run, 126);
    assert_contains(run.err, "hello_static': it is statically linked");
    assert_string_equal(run.out, "");
    command_free(&run);
}

TEST(a_static_program_after_execve_runs_with_a_warning)
{
    struct command run = simulate("--elide -- env " STATIC);
    assert_contains(run.err, "hello_static': it is statically linked");
    assert_string_not_equal(run.out, "");
    command_free(&run);
}

TEST(compare_passes_it_on)
{
    prepare("'" HTMSIM
            "' compare --elide --design base,cit --cores 2 --seeds 1 --out study -- " ACCOUNTS);
    struct command files =
        succeed("grep -rlE '\"committed\": [0-9]{4}' study | xargs grep -l '\"elide\": true'"
                " | wc -l");
    assert_string_equal(files.out, "2\n");
    command_free(&files);
}

/* LD_PRELOAD could not name a library in this folder. */
TEST(an_installed_copy_gives_the_same_result_wherever_it_is)
{
    prepare("'" CMAKE "' --install '" BUILD_DIR "' --prefix \"$PWD/first\" && mv first 'a b:c'");
    prepare("for htmsim in '" HTMSIM "' './a b:c/bin/htmsim'; do"
            " \"$htmsim\" run --elide --cores 4 -- " ACCOUNTS " 2>&1 | grep -E 'cycles|committed'"
            " | cksum; done | uniq | test $(wc -l) = 1");

    struct command run =
        shell("rm 'a b:c'/lib/htmsim/*.so && './a b:c/bin/htmsim' run --elide -- " ACCOUNTS);
    assert_status(&run, 125);
    assert_contains(run.err, "a b:c/lib/htmsim/libhtmrt-elide.so: No such file");
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(xz_with_four_threads),
        cmocka_unit_test(zstd_with_four_threads),
        cmocka_unit_test(it_outlasts_an_execve_with_no_environment),
        cmocka_unit_test(a_static_program_is_refused_with_the_reason),
        cmocka_unit_test(a_static_program_after_execve_runs_with_a_warning),
        cmocka_unit_test(compare_passes_it_on),
        cmocka_unit_test(an_installed_copy_gives_the_same_result_wherever_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
