/* Follows "Add your own conflict policy" on the design's page, on a copy of the sources. */
#include "support/command.h"
#include "support/test.h"

TEST(the_walk_through_works)
{
    struct command run = shell(
        "set -e; block() { sed -n \"/^## Add your own conflict policy/,\\$p\" '" SOURCE_DIR
        "/designs/please/README.md' |"
        " sed -n \"/^\\`\\`\\`$1\\$/,/^\\`\\`\\`\\$/p\" | sed '1d;$d'; };"
        "mkdir -p designs build/bin; ln -s '" BUILD_DIR "/libexec' build/;"
        "cp -r '" SOURCE_DIR
        "/designs/please' designs/; new=designs/please/policies/more_writes_win.c;"
        "block c >$new; test $(wc -l <$new) -lt 60;"
        /* A reader may have added the row already. */
        "rows=designs/please/policies.def; grep -qxF \"$(block def)\" $rows || block def >>$rows;"
        /* Only the file that includes the table needs compiling again. */
        "cc -D_GNU_SOURCE -Wall -Werror -Idesigns -I'" SOURCE_DIR "/src' -I'" SOURCE_DIR
        "/runtime/include' -o build/bin/htmsim $new designs/please/design.c"
        " @'" BUILD_DIR "/tests/designs/please/definitions' @'" BUILD_DIR "/tests/link-arguments';"
        "block sh | sed 's/ run / run --stats run.json /' | sh;"
        "grep -q '\"policy\": \"more-writes-win\"' run.json; grep -q '\"pleas_overridden\": [1-9]' "
        "run.json");
    assert_status(&run, 0);
    assert_contains(run.out, "kmeans: ok");
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_walk_through_works)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
