/* Where --stats puts its file, and what it does to a file that is there. */
#include "cli/checks.h"

#define RUN          TOOL " run --quiet --stats "
#define COUNT_SCHEMA " grep -c '\"schema\"' "

TEST(an_unwritable_path_is_found_before_the_run)
{
    assert_fails(RUN "missing/s.json " PROBE " arguments", 125,
                 "cannot write 'missing/s.json': No such file or directory");
    assert_fails(RUN ". " PROBE " arguments", 125, "cannot write '.': Is a directory");
    assert_fails(RUN "new/ " PROBE " arguments", 125, "cannot write 'new/': Is a directory");
    assert_fails(RUN "/proc/s.json " PROBE " arguments", 125, "cannot write '/proc/s.json'");
    assert_fails("ln -s loop loop; " RUN "loop " PROBE " arguments", 125, "Too many levels");
}

TEST(a_full_disk_is_an_error)
{
    assert_fails(RUN "/dev/full " PROBE, 125, "cannot write '/dev/full': No space left");
}

TEST(a_run_that_cannot_start_changes_nothing)
{
    assert_prints(
        "mkdir kept && cd kept && echo old >old.json && echo text >bad && chmod +x bad;" RUN
        "old.json ./bad; echo $?;" RUN "new.json ./bad; cat old.json; ls -A",
        "126\nold\nbad\nold.json\n");
}

TEST(a_regular_file_is_replaced_whole_and_keeps_its_mode)
{
    assert_prints("echo old >whole && chmod 640 whole && exec 3<whole && " RUN "whole " PROBE
                  " && cat <&3 && stat -c %a whole &&" COUNT_SCHEMA "whole",
                  "old\n640\n1\n");
}

TEST(links_are_kept)
{
    assert_prints("mkdir real && ln -s real/target soft && " RUN "soft " PROBE
                  " && test -L soft &&" COUNT_SCHEMA "real/target",
                  "1\n");
    assert_prints("seq 9999 >hard && ln hard twin && " RUN "hard " PROBE " && tail -n 1 twin",
                  "}\n");
}

TEST(the_guest_cannot_misplace_it)
{
    assert_prints("mkdir elsewhere && umask 022 && " RUN "here.json " PROBE
                  " unsettle elsewhere && stat -c %a here.json && ls -A elsewhere",
                  "644\n");
    assert_prints(RUN "/dev/stdout " PROBE " unsettle / |" COUNT_SCHEMA, "1\n");
}

TEST(on_standard_output_it_follows_the_guests_output)
{
    assert_prints(RUN "/dev/stdout " PROBE " arguments >both && sed -n 2,3p both",
                  "arguments\n{\n");
    assert_prints(RUN "- " PROBE " arguments | sed -n 2,3p", "arguments\n{\n");
}

TEST(a_pipe_stays_a_pipe)
{
    assert_prints("mkfifo fifo;" COUNT_SCHEMA "fifo & " RUN "fifo " PROBE "; wait; test -p fifo",
                  "1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unwritable_path_is_found_before_the_run),
        cmocka_unit_test(a_full_disk_is_an_error),
        cmocka_unit_test(a_run_that_cannot_start_changes_nothing),
        cmocka_unit_test(a_regular_file_is_replaced_whole_and_keeps_its_mode),
        cmocka_unit_test(links_are_kept),
        cmocka_unit_test(the_guest_cannot_misplace_it),
        cmocka_unit_test(on_standard_output_it_follows_the_guests_output),
        cmocka_unit_test(a_pipe_stays_a_pipe),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
