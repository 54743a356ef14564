/* Names in a profile: with and without debug information, in C++, and as code comes and goes. */
#include "findings.h"

#include "base/alloc.h"
#include "support/test.h"

#include <stdlib.h>

#define RUNTIME " -I" SOURCE_DIR "/runtime/include " BUILD_DIR "/lib/libhtmrt.a -pthread -Wl,-z,now"

static struct command run;

static void succeed(struct command command)
{
    assert_status(&command, 0);
    command_free(&command);
}

static void write_file(const char *name, const char *text)
{
    succeed(shell("cat >%s <<'END'\n%sEND\n", name, text));
}

static const json_t *profile(const char *arguments)
{
    command_free(&run);
    run = simulate("--cores 5 --profile profile.txt %s", arguments);
    assert_status(&run, 0);
    return profile_of(&run);
}

/* The source line that binutils gives for a place such as "stripped+0x1234". */
static void assert_offset_is_at(const char *text, const char *tag)
{
    assert_memory_equal(text, "stripped+0x", strlen("stripped+0x"));
    struct command lines = shell("addr2line -i -e " PLANTS " %s", strchr(text, '+') + 1);
    char *wanted = xasprintf("plants.c:%ld", line_of(tag));
    assert_contains(lines.out, wanted);
    free(wanted);
    command_free(&lines);
}

TEST(without_debug_information_there_are_symbols)
{
    succeed(shell("strip --strip-debug -o symbols " PLANTS));
    const json_t *result = profile("-- ./symbols false_sharing");
    assert_string_equal(text_at(result, "findings.0.title"), "false sharing on tallies");
    assert_contains(text_at(result, "findings.0.cases.0.own.place.text"), "count_own+0x");
    assert_contains(text_at(result, "transactions.0.place.text"), "count_own+0x");
}

TEST(without_symbols_there_are_offsets)
{
    succeed(shell("strip -o stripped " PLANTS));
    const json_t *result = profile("-- ./stripped hot_counter");
    assert_string_equal(text_at(result, "findings.0.kind"), "true_sharing");
    assert_offset_is_at(text_at(result, "findings.0.cases.0.own.place.text"), "counter");
    assert_offset_is_at(text_at(result, "transactions.0.place.text"), "counter-begin");
    assert_offset_is_at(text_at(result, "transactions.1.place.text"), "quiet-begin");
}

TEST(cxx_names_are_demangled)
{
    write_file("bank.cc", "#include <htmrt/htmrt.h>\n"
                          "#include <pthread.h>\n"
                          "namespace bank {\n"
                          "struct Guard { Guard() { htm_begin(); } ~Guard() { htm_end(); } };\n"
                          "struct Ledger { volatile long total; void add(long amount); } ledger;\n"
                          "void Ledger::add(long amount) {\n"
                          "    Guard guard;\n"
                          "    for (int i = 0; i < 20; i++) total = total + amount;\n"
                          "}\n"
                          "}\n"
                          "int main() {\n"
                          "    pthread_t threads[2];\n"
                          "    for (auto &thread : threads)\n"
                          "        pthread_create(&thread, nullptr, [](void *) -> void * {\n"
                          "            for (int i = 0; i < 1000; i++) bank::ledger.add(i);\n"
                          "            return nullptr; }, nullptr);\n"
                          "    for (auto thread : threads) pthread_join(thread, nullptr);\n"
                          "}\n");
    succeed(
        shell("g++ -g -O0 -o bank bank.cc" RUNTIME " && g++ -g -O2 -o inlined bank.cc" RUNTIME));
    const json_t *result = profile("-- ./bank");
    assert_string_equal(text_at(result, "findings.0.title"), "true sharing on bank::ledger");
    assert_string_equal(text_at(result, "findings.0.cases.0.own.data.example"),
                        "bank::ledger.total");
    assert_string_equal(text_at(result, "transactions.0.place.text"),
                        "bank::Ledger::add(long) (bank.cc:7)");

    result = profile("-- ./inlined");
    assert_string_equal(text_at(result, "transactions.0.place.text"),
                        "bank::Guard::Guard() (bank.cc:4)");
    assert_string_equal(text_at(result, "transactions.0.inlined_at.text"),
                        "bank::Ledger::add(long) (bank.cc:7)");
}

static void assert_has_transaction(const json_t *result, const char *place, int64_t attempts)
{
    size_t index;
    const json_t *transaction;
    json_array_foreach(at(result, "transactions"), index,
                       transaction) if (strcmp(text_at(transaction, "place.text"), place) == 0 &&
                                        number_at(transaction, "attempts") == attempts) return;
    fail_msg("%s is not in %s", place, json_dumps(result, JSON_INDENT(1)));
}

/* The two libraries are alike, and are loaded at the same address. */
TEST(names_outlast_dlclose_and_execve)
{
    write_file("one.c", "#include <immintrin.h>\n"
                        "void run(void) { if (_xbegin() == _XBEGIN_STARTED) _xabort(1); }\n");
    write_file("host.c", "#include <dlfcn.h>\n"
                         "#include <unistd.h>\n"
                         "static void use(const char *name, int times) {\n"
                         "    void *library = dlopen(name, RTLD_NOW);\n"
                         "    while (times--) ((void (*)(void))dlsym(library, \"run\"))();\n"
                         "    dlclose(library);\n"
                         "}\n"
                         "int main(void) {\n"
                         "    use(\"./one.so\", 3);\n"
                         "    use(\"./two.so\", 5);\n"
                         "    return execl(\"/bin/true\", \"true\", (char *)0);\n"
                         "}\n");
    succeed(shell("cp one.c two.c && cc -o host host.c && for name in one two; do "
                  "cc -g -O1 -mrtm -shared -fPIC -o $name.so $name.c || exit; done"));
    const json_t *result = profile("-- ./host");
    assert_has_transaction(result, "run (one.c:2)", 3);
    assert_has_transaction(result, "run (two.c:2)", 5);

    result = profile("-- /usr/bin/env " PLANTS " heap_block");
    assert_place(result, "findings.0.cases.0.own.data.allocated_at", "allocation");
}

TEST(an_elided_mutex_is_named_by_its_caller)
{
    write_file("mutex.c", "#include <pthread.h>\n"
                          "static pthread_mutex_t mutex;\n"
                          "static _Alignas(64) volatile long total;\n"
                          "static void *add(void *unused) {\n"
                          "    for (int i = 0; i < 1000; i++) {\n"
                          "        pthread_mutex_lock(&mutex);\n"
                          "        for (int j = 0; j < 20; j++) total++;\n"
                          "        pthread_mutex_unlock(&mutex);\n"
                          "    }\n"
                          "    return unused;\n"
                          "}\n"
                          "int main(void) {\n"
                          "    pthread_t thread;\n"
                          "    pthread_create(&thread, 0, add, 0);\n"
                          "    add(0);\n"
                          "    return pthread_join(thread, 0);\n"
                          "}\n");
    succeed(shell("cc -g -O1 -pthread -Wl,-z,now -o mutex mutex.c"));
    const json_t *result = profile("--elide -- ./mutex");
    assert_string_equal(text_at(result, "transactions.0.place.text"), "add (mutex.c:6)");
    assert_string_equal(text_at(result, "findings.0.title"), "true sharing on total");
    assert_string_equal(text_at(result, "findings.0.cases.0.own.place.text"), "add (mutex.c:7)");
}

/* The manual's program, and its fix, are taken from the page itself. */
TEST(the_tutorial_holds)
{
    succeed(
        shell("sed -n '/^```c$/,/^```$/{/```/!p}' " SOURCE_DIR "/docs/profiling.md >tally.c && "
              "sed 's/^    long searches;/    _Alignas(64) long searches;/' tally.c >fixed.c && "
              "cc -g -O2 -o tally tally.c" RUNTIME " && cc -g -O2 -o fixed fixed.c" RUNTIME));
    const json_t *result = profile("--cores 4 -- ./tally");
    assert_string_equal(text_at(result, "findings.0.title"), "false sharing on workers");
    succeed(shell("grep -qF 'at %s' " SOURCE_DIR "/docs/profiling.md",
                  text_at(result, "findings.0.cases.0.own.place.text")));
    int64_t slow = statistic(&run, "cycles");

    profile("--cores 4 -- ./fixed");
    assert_int_equal(statistic(&run, "aborts.conflict"), 0);
    assert_true(statistic(&run, "cycles") < slow / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_debug_information_there_are_symbols),
        cmocka_unit_test(without_symbols_there_are_offsets),
        cmocka_unit_test(cxx_names_are_demangled),
        cmocka_unit_test(names_outlast_dlclose_and_execve),
        cmocka_unit_test(an_elided_mutex_is_named_by_its_caller),
        cmocka_unit_test(the_tutorial_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
