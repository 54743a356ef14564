/* `compare` is a sweep whose plan is on the command line, and then a table. */
#include "study/fixtures.h"

#define COMPARE TOOL " compare "

TEST(it_prints_a_row_for_each_core_count_and_design)
{
    const struct command *compare =
        expect(0, "mkdir tmp && TMPDIR=tmp " COMPARE "--quiet --design lock,base --cores 1,2"
                  " -- ./subject noise >table && rmdir tmp && cat table");
    assert_string_equal(compare->err, "");
    assert_null(strstr(compare->out, "noise"));
    assert_contains(compare->out, "Time is relative to lock.\n");
    assert_prints("head -n 1 table | tr -s ' '",
                  "cores design runs cycles time 95% interval commits main abort"
                  " where the time went\n");
    expect(0, "grep -E '^ +2 +lock +3 +[0-9,]+ +1.000 +[0-9.]+-[0-9.]+ +- +- +[-.KLw]+$' table");
    expect(0, "grep -E '^ +base +3 .* [0-9.]+%% +[a-z ]+ \\([0-9]+%%\\) +[^ ]*#' table");
}

TEST(it_gives_the_results_of_the_same_plan_in_a_file)
{
    write_file("plan.ini", "[sweep]\ndesigns = base, cit\ncores = 2, 3\nseeds = 2\nl1d.ways = 2\n"
                           "environment = A=1\n[program subject]\ncommand = ./subject {cores}\n");
    expect(0, COMPARE "--design base,cit --cores 2,3 --seeds 2 --set l1d.ways=2 --env A=1"
                      " --out out -- ./subject {cores} >table");
    assert_prints("cat out/runs/*-c3-*.out | uniq -c | tr -d ' '", "4[3]\n");
    assert_sweep_does("", 0);
    expect(0, TOOL " report out | cmp - table");
}

TEST(folders_designs_and_streams_may_be_spelled_in_other_ways)
{
    expect(0, "HOME=$PWD " COMPARE "--design base,pftouch+cit --baseline pftouch+cit --seeds 1"
              " --out=~/out --csv /dev/fd/1 -- ./subject >runs.csv && test ! -e ./~");
    assert_prints("wc -l <runs.csv", "3\n");
    assert_prints(TOOL " report out --only design=pftouch+cit --csv - | wc -l", "2\n");
}

TEST(a_failed_run_is_named_and_sets_the_status)
{
    assert_contains(expect(1, COMPARE "--design base --seeds 1 -- ./subject exit=4")->err,
                    "failed: exit status 4: giving up");
}

TEST(mistakes_are_refused_before_anything_runs)
{
    assert_fails(COMPARE "-- ./subject", 125, "say which designs");
    assert_fails(COMPARE "--design base", 125, "no program to run");
    assert_fails(COMPARE "--design base,bass -- ./subject", 125, "unknown design 'bass'");
    assert_fails(COMPARE "--design base --cores 2,0 -- ./subject", 125, "machine.cores");
    assert_fails(COMPARE "--design base --baseline cit -- ./subject", 125, "not among the designs");
    assert_fails(COMPARE "--design base --jobs 0 -- ./subject", 125, "--jobs must be 1 to");
    assert_fails(COMPARE "--design base,cit --seeds 60000 -- ./subject", 125, "the limit is");
    assert_fails(COMPARE "--design base --csv no/file -- ./subject", 125, "no/file");
    assert_fails(COMPARE "--design base --csv x --summary-csv ./x -- ./subject", 125, "two of");
    assert_fails(COMPARE "--design base -- ./missing", 127, "missing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FRESH_TEST(it_prints_a_row_for_each_core_count_and_design),
        FRESH_TEST(it_gives_the_results_of_the_same_plan_in_a_file),
        FRESH_TEST(folders_designs_and_streams_may_be_spelled_in_other_ways),
        FRESH_TEST(a_failed_run_is_named_and_sets_the_status),
        FRESH_TEST(mistakes_are_refused_before_anything_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
