/* What plans mean, seen through --dry-run, and how bad ones are refused. */
#include "study/fixtures.h"

#define PROGRAM "[program p]\ncommand = ./subject\n"

/* The arguments of each run, a line for each. */
static const char *runs_of(const char *plan, const char *options)
{
    write_file("plan.ini", "%s", plan);
    return expect(0,
                  TOOL " sweep plan.ini --dry-run %s >runs &&"
                       " sed -e 's/.* htmsim run //' -e \"s|$PWD|.|g\" -e 's/--set=//g' runs",
                  options)
        ->out;
}

TEST(every_combination_is_run_with_seeds_innermost)
{
    assert_string_equal(
        runs_of("[sweep]\ndesigns = base, cit+pftouch\ncores = 2, 4\nseeds = 2\n"
                "[program p]\ncommand = ./subject -t{cores} {seed}\n",
                ""),
        "machine.cores=2 -- ./subject -t2 1\n"
        "machine.cores=2 simulator.seed=2 -- ./subject -t2 2\n"
        "machine.cores=2 htm.design=cit+pftouch -- ./subject -t2 1\n"
        "machine.cores=2 htm.design=cit+pftouch simulator.seed=2 -- ./subject -t2 2\n"
        "machine.cores=4 -- ./subject -t4 1\n"
        "machine.cores=4 simulator.seed=2 -- ./subject -t4 2\n"
        "machine.cores=4 htm.design=cit+pftouch -- ./subject -t4 1\n"
        "machine.cores=4 htm.design=cit+pftouch simulator.seed=2 -- ./subject -t4 2\n");
    assert_prints("ls", "plan.ini\nruns\nsubject\n");
}

TEST(machines_settings_and_variables_are_axes)
{
    write_file("small.ini", "[machine]\ncores = 3\n");
    assert_string_equal(runs_of("[sweep]\nmachines = inorder16, small.ini\n[l1d]\nways = 2\n"
                                "[variables]\nsize = s, m\n"
                                "[program p]\ncommand = ./subject {size} {cores}\n",
                                ""),
                        "l1d.ways=2 -- ./subject s 16\n"
                        "l1d.ways=2 -- ./subject m 16\n"
                        "machine.cores=3 l1d.ways=2 -- ./subject s 3\n"
                        "machine.cores=3 l1d.ways=2 -- ./subject m 3\n");
    assert_string_equal(runs_of("[sweep]\nl1d.ways = 1\n" PROGRAM, "--set l1d.ways=2,4"),
                        "l1d.ways=2 -- ./subject\nl1d.ways=4 -- ./subject\n");
}

TEST(a_value_with_a_comma_can_be_quoted)
{
    assert_string_equal(runs_of("[variables]\none = \"'a, b'\"\ntwo = \"c,d\", \"e\"\n"
                                "[program p]\ncommand = ./subject {one} {two}\n",
                                ""),
                        "-- ./subject 'a, b' c,d\n-- ./subject 'a, b' e\n");
}

TEST(the_plans_of_the_manual_work)
{
    expect(0, "awk '/^```/ { file = /ini/ ? ++count \".ini\" : \"\"; next } file { print >file }' "
              "'" SOURCE_DIR "/docs/studies.md' && mkdir vacation && cp subject vacation/vacation");
    assert_prints(TOOL " sweep 1.ini --dry-run | wc -l", "72\n");
    assert_prints(TOOL " sweep 2.ini --dry-run --define stamp=. | grep -c 'vacation .* -c16$'",
                  "2\n");
}

TEST(the_papers_plans_take_bundled_workloads_or_a_folder_of_stamp)
{
    expect(0, "for name in genome intruder kmeans labyrinth ssca2 vacation yada; do "
              "mkdir $name && cp subject $name/$name; done");
    expect(0,
           "for plan in '" SOURCE_DIR "'/studies/*.ini; do "
           "  " TOOL " sweep \"$plan\" --dry-run >runs && ! grep -v -e --workload= runs || exit; "
           "  grep -q '^stamp =' \"$plan\" || continue; "
           "  " TOOL " sweep \"$plan\" --dry-run --define stamp=. >runs && grep -q ./yada runs && "
           "  ! grep -e --workload= runs || exit; "
           "done");
}

TEST(threads_count_hardware_contexts)
{
    assert_contains(runs_of("[sweep]\ncores = 3\nmachine.contexts_per_core = 2\n"
                            "[program p]\ncommand = ./subject {cores} {threads} {{cores}}\n",
                            ""),
                    "-- ./subject 3 6 '{cores}'\n");
}

TEST(a_variant_has_its_own_settings_and_arguments)
{
    assert_string_equal(runs_of("[sweep]\ndesigns = base, Older\n" PROGRAM
                                "[variant Older]\ndesign = please\n"
                                "please.policy = older-wins\narguments = more\nenvironment = A=1\n",
                                ""),
                        "-- ./subject\n"
                        "htm.design=please please.policy=older-wins --env=A=1 -- ./subject more\n");
}

TEST(a_folder_of_programs_can_come_from_the_command_line)
{
    const char *plan = "[paths]\nsuite =\n"
                       "[program bundled]\nunless = suite\nworkload = kmeans\n"
                       "[program own]\nif = suite\ndirectory = {suite}/kmeans\n"
                       "command = ./kmeans {suite}/input\n";
    expect(0, "mkdir -p 'my, suite/kmeans' && cp subject 'my, suite/kmeans/kmeans'");
    assert_string_equal(runs_of(plan, ""), "--workload=kmeans --\n");
    assert_string_equal(runs_of(plan, "--define 'suite=my, suite'"),
                        "-- ./kmeans './my, suite/input'\n");
    assert_contains(expect(0, "cd 'my, suite' && " TOOL " sweep ../plan.ini --dry-run"
                              " --define suite=.")
                        ->out,
                    "/my, suite/kmeans' && htmsim run");
    assert_fails(TOOL " sweep plan.ini --dry-run --define suite=nowhere", 125, "/nowhere'");
    assert_fails(TOOL " sweep plan.ini --dry-run --define suit=.", 125, "it has suite");
}

TEST(plans_are_read_as_editors_save_them)
{
    const char *expected = "machine.cores=2 htm.design=lock -- ./subject\n"
                           "machine.cores=3 htm.design=lock -- ./subject\n";
    assert_string_equal(runs_of("\xef\xbb\xbf; note\r\n[ Sweep ]\r\n  Design: \"LOCK\" # one\r\n"
                                "CORES=2..3,\r\n\r\n[program \"p\"]\r\ncommand\t= ./subject",
                                ""),
                        expected);
    assert_prints("tail -c +4 plan.ini | iconv -f UTF-8 -t UTF-16 >wide.ini && " TOOL
                  " sweep wide.ini --dry-run | cmp - runs",
                  "");
}

TEST(a_bad_plan_is_refused_with_its_line_before_anything_runs)
{
    static const char *const cases[][2] = {
        {PROGRAM "[sweep]\ndesigns = base, citt\n", "plan.ini:4: unknown design 'citt'"},
        {PROGRAM "[sweep]\ndesigns = cit+lazy-irr\n", "plan.ini:4: "},
        {PROGRAM "[sweep]\ncores = 2, 300\n", "plan.ini:4: machine.cores"},
        {PROGRAM "[sweep]\ncores = 2, 2\n", "plan.ini:4: '2' is listed twice"},
        {PROGRAM "[sweep]\ncores = 2\ncores = 4\n", "plan.ini:5: machine.cores was given another"},
        {PROGRAM "[sweep]\nseeds = 0\n", "plan.ini:4: there must be at least one seed"},
        {PROGRAM "[sweep]\nsedes = 3\n", "plan.ini:4: unknown key 'sedes'"},
        {PROGRAM "[sweep]\ncores = 2\nl1d.ways = 8, 7\n", "plan.ini:5: "},
        {PROGRAM "[sweep]\nmachines = mesh37\n", "plan.ini:4: unknown machine"},
        {PROGRAM "[sweep]\ntime_limit = soon\n", "plan.ini:4: a time limit"},
        {PROGRAM "[sweep]\nworkloads = kmean\n", "plan.ini:4: unknown workload"},
        {PROGRAM "[sweep]\nformat = 2\n", "plan.ini:4: this htmsim reads plans of format 1"},
        {PROGRAM "[swep]\n", "plan.ini:3: unknown section"},
        {PROGRAM "cores\n", "plan.ini:3: "},
        {PROGRAM "[program q]\ncommand = ./subject {size}\n", "plan.ini:4: unknown placeholder"},
        {PROGRAM "[program q]\ncommand = ./subject 'a\n", "plan.ini:4: a quote is not closed"},
        {PROGRAM "[variant v]\nl1d.ways = 2\n", "plan.ini:3: the variant 'v' needs a design"},
        {PROGRAM "; caf\xe9\narguments = caf\xe9\n", "plan.ini:4: this line is not UTF-8"},
        {PROGRAM "[variables]\nn = \"1, 2\"\n", "plan.ini:4: this may be one value or a list"},
        {"[sweep]\ncores = 2\n", "plan.ini: the plan has no program"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        write_file("plan.ini", "%s", cases[i][0]);
        assert_fails(TOOL " sweep plan.ini --out out", 125, cases[i][1]);
    }
    write_file("plan.ini", PROGRAM "[program q]\ncommand = ./missing\n");
    assert_fails(TOOL " sweep plan.ini --out out", 127, "plan.ini:4: ");
    assert_prints("ls", "plan.ini\nsubject\n");
}

TEST(too_many_runs_are_refused_without_listing_them)
{
    write_file("plan.ini", PROGRAM "[sweep]\ncores = 1..11\nseeds = 9091\n");
    assert_fails(TOOL " sweep plan.ini --out out", 125, "100,001 runs, and the limit is 100,000");
    write_file("plan.ini", PROGRAM "[sweep]\nseeds = 1..1000000000000\n");
    assert_fails(TOOL " sweep plan.ini --out out", 125, "plan.ini:4: that is more than the limit");
    write_file("plan.ini", PROGRAM "[sweep]\nseeds = 5000\nos.random_seed = 1..5000\n"
                                   "cores = 1..256\n");
    assert_fails(TOOL " sweep plan.ini --out out", 125, "6,400,000,000 runs");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FRESH_TEST(every_combination_is_run_with_seeds_innermost),
        FRESH_TEST(machines_settings_and_variables_are_axes),
        FRESH_TEST(a_value_with_a_comma_can_be_quoted),
        FRESH_TEST(the_plans_of_the_manual_work),
        FRESH_TEST(the_papers_plans_take_bundled_workloads_or_a_folder_of_stamp),
        FRESH_TEST(threads_count_hardware_contexts),
        FRESH_TEST(a_variant_has_its_own_settings_and_arguments),
        FRESH_TEST(a_folder_of_programs_can_come_from_the_command_line),
        FRESH_TEST(plans_are_read_as_editors_save_them),
        FRESH_TEST(a_bad_plan_is_refused_with_its_line_before_anything_runs),
        FRESH_TEST(too_many_runs_are_refused_without_listing_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
