/* The advice for false sharing names what to change, and a program that follows it has none. */
#include "findings.h"

#include "base/common.h"
#include "support/test.h"

static const struct {
    const char *name, *advice, *example;
} layouts[] = {
    {"global_fields", " of queue on different cache lines: declare each with alignas(64).",
     "queue.p"},
    {"global_structs",
     "each element of workers a cache line of its own: declare the field tasks of struct worker "
     "with alignas(64).",
     "].steals"},
    {"global_numbers", "each element of counts a cache line of its own: make it the one field",
     "counts["},
    {"two_variables", " on different cache lines: declare each with alignas(64).", ""},
    {"heap_fields",
     "Put the fields key and height of struct node on different cache lines: declare each with "
     "alignas(64). The block must be aligned too",
     "node."},
    {"heap_structs", "each element of the array a cache line of its own: declare the field tasks",
     "].steals, byte "},
    {"stack_structs", "each element of the array a cache line of its own: declare the field tasks",
     "worker.steals, 0x"},
    {"flexible_array", "each element of team.crew a cache line", "team.crew["},
    {"two_blocks", "Give each block cache lines of its own: allocate it with aligned_alloc(64",
     "byte 0 of the 8-byte block"},
    {"no_type", "at least 64 bytes apart", "of the 24-byte block"},
};

static struct command run;

static const json_t *top_finding(const char *build, const char *machine, const char *layout)
{
    command_free(&run);
    run = simulate("--machine %s --cores 4 --profile profile.txt -- '" GUEST_DIR "/%s' %s", machine,
                   build, layout);
    assert_status(&run, 0);
    return at(profile_of(&run), "findings.0");
}

static void assert_advice(const char *build, const char *machine)
{
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        const json_t *finding = top_finding(build, machine, layouts[i].name);
        assert_statistics(&run, "aborts.conflict>50");
        assert_contains(text_at(finding, "advice"), layouts[i].advice);
        assert_contains(text_at(finding, "cases.0.own.data.example"), layouts[i].example);
    }
}

TEST(the_advice_fits_the_layout)
{
    assert_advice("layouts", "inorder16");
    assert_advice("layouts_unoptimised", "ooo16");
}

TEST(a_new_threads_stack_is_no_heap_block)
{
    const json_t *finding = top_finding("layouts", "inorder16", "stack_structs in-a-thread");
    assert_string_equal(text_at(finding, "cases.0.own.data.kind"), "mapping");
    assert_contains(text_at(finding, "cases.0.own.data.name"),
                    "a thread's stack from pthread_create in main (layouts.c:");
    assert_contains(text_at(finding, "cases.0.own.data.example"), "worker.steals, 0x");
    assert_contains(text_at(finding, "advice"), "declare the field tasks");
    assert_null(strstr(text_at(finding, "advice"), "aligned_alloc"));
}

TEST(it_names_every_field_and_variable_that_is_involved)
{
    const char *advice = text_at(top_finding("layouts", "ooo16", "global_fields"), "advice");
    assert_contains(advice, "pushes");
    assert_contains(advice, "pops");
    assert_contains(advice, "peeks");
    advice = text_at(top_finding("layouts", "ooo16", "two_variables"), "advice");
    assert_contains(advice, "busy");
    assert_contains(advice, "idle");
}

TEST(following_it_ends_the_conflicts)
{
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        top_finding("layouts_advised", i % 2 ? "ooo16" : "inorder16", layouts[i].name);
        assert_statistics(&run, "aborts.conflict=0 transactions.committed>440");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_advice_fits_the_layout),
        cmocka_unit_test(a_new_threads_stack_is_no_heap_block),
        cmocka_unit_test(it_names_every_field_and_variable_that_is_involved),
        cmocka_unit_test(following_it_ends_the_conflicts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
