/* Builds programs as a user would: through pkg-config, from an installation that has been moved. */
#include "support/command.h"
#include "support/test.h"

#define GUESTS "'" SOURCE_DIR "/tests/runtime/guests'"
#define STRICT "-Wall -Wextra -pedantic -Werror"

static void succeed(struct command command)
{
    assert_status(&command, 0);
    command_free(&command);
}

static int install(void **state __attribute__((unused)))
{
    succeed(
        shell("'" CMAKE "' --install '" BUILD_DIR "/runtime' --prefix first && mv first moved"));
    return 0;
}

static void build(const char *compiler, const char *source, const char *package)
{
    succeed(shell("%s " GUESTS "/%s -x none -o program "
                  "$(PKG_CONFIG_PATH=moved/lib/pkgconfig pkg-config --cflags --libs %s)",
                  compiler, source, package));
}

static void assert_program_has(const char *readelf_option, const char *text, int expected)
{
    struct command command = shell("readelf -W %s program", readelf_option);
    assert_status(&command, 0);
    assert_int_equal(strstr(command.out, text) != NULL, expected);
    command_free(&command);
}

TEST(headers_and_archives_serve_strict_c_and_cxx)
{
    const char *compilers[] = {"cc -std=c99 " STRICT, "c++ -x c++ " STRICT};
    for (size_t i = 0; i < sizeof compilers / sizeof *compilers; i++) {
        build(compilers[i], "unmarked.c", "htmrt");
        succeed(shell("./program"));
        build(compilers[i], "tmapi.c", "htmrt-tmapi");
        succeed(shell("./program | grep inSimulation"));
    }
}

TEST(program_with_its_own_main_can_link_tmapi)
{
    build("cc", "unmarked.c", "htmrt-tmapi");
    succeed(shell("./program"));
}

TEST(symbols_are_bound_before_any_transaction)
{
    build("cc", "unmarked.c", "htmrt");
    assert_program_has("--dynamic", "NOW", 1);
}

TEST(note_is_linked_only_with_the_region_calls)
{
    build("cc", "unmarked.c", "htmrt");
    assert_program_has("--notes", ".note.htmrt", 0);
    build("cc", "region.c", "htmrt");
    assert_program_has("--notes", ".note.htmrt", 1);
}

TEST(note_survives_in_a_stripped_static_program)
{
    build("cc -static -s -Wl,--gc-sections", "region.c", "htmrt");
    struct command run = simulate("-- ./program work begin work end");
    assert_status(&run, 0);
    assert_in_range(statistic(&run, "instructions"), 1000000, 1005000);
    command_free(&run);
}

TEST(program_and_shared_library_share_the_lock)
{
    build("cc -shared -fPIC -DLIBRARY", "library.c", "htmrt");
    succeed(shell("mv program libsection.so"));
    build("cc -Wl,--no-as-needed ./libsection.so", "library.c", "htmrt");
    struct command run = simulate("--design lock -- ./program");
    assert_status(&run, 0);
    assert_int_equal(statistic(&run, "transactions.irrevocable"), 1);
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(headers_and_archives_serve_strict_c_and_cxx),
        cmocka_unit_test(program_with_its_own_main_can_link_tmapi),
        cmocka_unit_test(symbols_are_bound_before_any_transaction),
        cmocka_unit_test(note_is_linked_only_with_the_region_calls),
        cmocka_unit_test(note_survives_in_a_stripped_static_program),
        cmocka_unit_test(program_and_shared_library_share_the_lock),
    };
    return cmocka_run_group_tests(tests, install, NULL);
}
