/* Every workload passes --check: on each size of machine, under each design, and under each policy.
 */
#include "base/common.h"
#include "index.h"
#include "support/command.h"
#include "support/test.h"

static void assert_passes(const char *workload, const char *options, const char *value)
{
    struct command run =
        simulate("--check --cores 4 %s%s --workload %s -- --scale 0.02", options, value, workload);
    if (run.status != 0 || *run.err)
        fail_msg("%s%s: exit status %d\n%s", options, value, run.status, run.err);
    command_free(&run);
}

static void assert_passes_with_each(const char *workload, const char *options, char *values)
{
    int count = 0;
    for (char *rest, *value = strtok_r(values, " \n", &rest); value;
         value = strtok_r(NULL, " \n", &rest), count++)
        assert_passes(workload, options, value);
    assert_true(count >= 4);
}

static void passes_on_each_size(const char *workload)
{
    assert_passes_with_each(workload, "--cores ", (char[]){"1 2 16 64"});
}

static void passes_under_each_design_with(const char *workload, const char *options)
{
    struct command designs =
        shell("'" HTMSIM "' list designs --markdown | sed -n 's/^| `\\([^`]*\\)`.*/\\1/p';"
              "echo cit+pftouch coo+pftouch cit+pftouch+please");
    assert_passes_with_each(workload, options, designs.out);
    command_free(&designs);
}

static void passes_under_each_design(const char *workload)
{
    passes_under_each_design_with(workload, "--set runtime.max_attempts=2 --design ");
}

static void passes_out_of_order_under_each_design(const char *workload)
{
    passes_under_each_design_with(workload,
                                  "--machine ooo16 --set runtime.max_attempts=2 --design ");
}

static void passes_under_each_policy(const char *workload)
{
    for (int combined = 0; combined < 2; combined++) {
        struct command policies = shell("sed -n 's/^POLICY(\"\\([^\"]*\\).*/\\1/p' '" SOURCE_DIR
                                        "/src/config/policies.def'");
        assert_passes_with_each(workload,
                                combined ? "--design cit+pftouch+please --set please.policy="
                                         : "--design please --set please.policy=",
                                policies.out);
        command_free(&policies);
    }
}

TEST(contended_workloads_pass_under_each_policy)
{
    passes_under_each_policy("kmeans");
    passes_under_each_policy("packets");
}

int main(void)
{
    const struct check checks[] = {
        CHECK(passes_on_each_size),
        CHECK(passes_under_each_design),
        CHECK(passes_out_of_order_under_each_design),
    };
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(contended_workloads_pass_under_each_policy)};
    return check_every_workload(checks, COUNT_OF(checks)) +
           cmocka_run_group_tests(tests, NULL, NULL);
}
