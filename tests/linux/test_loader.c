/* Every kind of program starts, and a file that cannot gets one line that says why. */
#include "base/alloc.h"
#include "base/common.h"
#include "cli/checks.h"

#include <stdlib.h>

#define HELLO "'" GUEST_DIR "/hello_pie'"

/* Shell commands. The offsets are those of Elf64_Ehdr. */
#define PATCH(offset, bytes)                                                                       \
    "cp " HELLO " file; printf '" bytes "' | dd of=file bs=1 seek=" #offset                        \
    " conv=notrunc status=none"

static void assert_greets(const char *program, const char *greeting)
{
    struct command native = shell("%s", program), run = simulate("-- %s", program);
    assert_status(&run, 42);
    assert_string_equal(run.out, greeting);
    assert_string_equal(native.out, greeting);
    command_free(&native);
    command_free(&run);
}

TEST(each_way_of_linking_runs)
{
    assert_greets(GUEST_DIR "/hello_static '' 'a b'", "static, fixed: [hello_static] [] [a b]");
    assert_greets(GUEST_DIR "/hello_static_pie", "static, moved: [hello_static_pie]");
    assert_greets(GUEST_DIR "/hello_dynamic a", "dynamic, fixed: [hello_dynamic] [a]");
    assert_greets(HELLO " a b c", "dynamic, moved: [hello_pie] [a] [b] [c]");
}

TEST(a_script_names_its_interpreter_and_one_argument)
{
    assert_prints("cp " HELLO " hello; printf '#! ./hello\\tone  word \\nrest' >inner;"
                  " printf '#!./inner' >outer; chmod +x inner outer",
                  "");
    assert_greets("./inner a", "dynamic, moved: [hello] [one  word] [inner] [a]");
    assert_greets("./outer a", "dynamic, moved: [hello] [one  word] [inner] [outer] [a]");
}

TEST(a_shell_script_can_end_in_exec)
{
    assert_prints("printf '#!/bin/sh\\nexec \"$1\" \"$0\"' >wrapper; chmod +x wrapper", "");
    assert_greets("./wrapper " HELLO, "dynamic, moved: [hello_pie] [wrapper]");
}

static const struct {
    const char *recipe;
    int status;
    const char *message;
} bad_files[] = {
    {"true", 127, "No such file"},
    {"mkdir file", 126, "is a directory"},
    {"mkfifo file", 126, "is not a regular file"},
    {": >file", 126, "is empty"},
    {"echo text >file", 126, "is neither an ELF executable nor a #! script"},
    {"head -c 20 " HELLO " >file", 126, "is truncated"},
    {"head -c 60 " HELLO " >file", 126, "is truncated"},
    {"head -c 200 " HELLO " >file", 126, "is truncated"},
    {"head -c 5000 " HELLO " >file", 126, "is truncated"},
    {PATCH(4, "\\1"), 126, "is a 32-bit program"},
    {PATCH(18, "\\3"), 126, "is a 32-bit program"},
    {PATCH(5, "\\2"), 126, "is for another architecture"},
    {PATCH(18, "\\267"), 126, "is for another architecture"},
    {PATCH(16, "\\1"), 126, "is an ELF file but not an executable"},
    {PATCH(24, "\\0\\0\\0"), 126, "has no entry point"},
    {PATCH(54, "\\1"), 126, "has malformed ELF headers"},
    {"sed s,/lib64/ld-,/lib64/no-, " HELLO " >file", 126, "'/lib64/no-linux-x86-64.so.2' does not"},
    {"echo '#!' >file", 126, "names no interpreter"},
    {"printf '#!/bin/sh\\r\\n' >file", 126, "its interpreter '/bin/sh^M' does not exist"},
    {"echo '#!./file' >file", 126, "is one script too many"},
};

TEST(a_bad_file_is_explained)
{
    for (size_t i = 0; i < COUNT_OF(bad_files); i++) {
        char *line = xasprintf("rm -rf file; %s; chmod -f +x file; " TOOL " run ./file",
                               bad_files[i].recipe);
        assert_fails(line, bad_files[i].status, bad_files[i].message);
        free(line);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_way_of_linking_runs),
        cmocka_unit_test(a_script_names_its_interpreter_and_one_argument),
        cmocka_unit_test(a_shell_script_can_end_in_exec),
        cmocka_unit_test(a_bad_file_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
