/* A sweep does what its folder lacks, and never takes a stale result for a fresh one. */
#include "study/fixtures.h"

static void write_plan(const char *sweep, const char *arguments)
{
    write_file("plan.ini", "[sweep]\ncores = 2\n%s\n[program p]\ncommand = ./subject %s\n", sweep,
               arguments);
}

TEST(a_result_is_what_run_gives)
{
    write_plan("designs = cit\nseed = 7\nl1d.ways = 2", "hello");
    assert_sweep_does("", 1);
    assert_prints("cat out/runs/subject-cit-c2-s7-*.out", "[hello]\n");
    expect(0, TOOL " run --design cit --cores 2 --seed 7 --set l1d.ways=2 --stats alone.json"
                   " -- ./subject hello </dev/null >output 2>errors");
    expect(0, "sed '/\"host\"/,$d' alone.json >expected && grep -q '\"cycles\"' expected &&"
              " sed '/\"host\"/,$d' out/runs/*.json | diff - expected");
}

TEST(a_rerun_does_only_what_is_missing)
{
    write_plan("seeds = 3", "write=scratch-{seed}");
    assert_sweep_does("", 3);
    expect(0, "cp -r out first && touch subject && ls -i out/runs >inodes");
    assert_sweep_does("", 0);
    expect(0, "ls -i out/runs | cmp - inodes && rm out/runs/*-s2-*.json");
    assert_prints(TOOL " sweep plan.ini --out out --dry-run | grep -o 'scratch.*'", "scratch-2\n");
    assert_sweep_does("", 1);
    assert_same_results("out", "first", 3);
    assert_sweep_does("--set seeds=4", 1);
}

TEST(a_changed_input_is_run_again_even_with_its_size_and_date)
{
    write_plan("", "read=input");
    assert_sweep_does("", 1);
    assert_prints("cat out/runs/*.out && echo one >input", "absent\n");
    assert_sweep_does("", 1);
    assert_prints("cat out/runs/*.out && echo two >new && touch -r input new && mv new input",
                  "one\n");
    assert_sweep_does("", 1);
    assert_prints("cat out/runs/*.out", "two\n");
    assert_sweep_does("", 0);

    expect(0, "echo one >input");
    assert_sweep_does("", 0);
    assert_prints("cat out/runs/*.out out/earlier/*.out && ls out/*/*.json | wc -l",
                  "one\nabsent\ntwo\n3\n");
}

TEST(a_changed_program_library_or_simulator_is_run_again)
{
    write_plan("", "");
    assert_sweep_does("", 1);
    expect(0, "echo >>subject");
    assert_sweep_does("", 1);
    assert_contains(
        expect(0, "cp " TOOL " other && echo >>other && ./other sweep plan.ini --out out")->err,
        "1 to do");

    write_file("plan.ini", "[program p]\ncommand = true\nenvironment = LD_LIBRARY_PATH=.\n");
    assert_sweep_does("", 1);
    expect(0, "cp $(ldd /bin/true | grep -o '/.*libc.so.6') .");
    assert_sweep_does("", 1);
    expect(0, "echo >>libc.so.6");
    assert_sweep_does("", 1);
    assert_sweep_does("", 0);
}

TEST(a_changed_setting_is_run_again_and_the_old_result_is_kept)
{
    write_plan("machines = mine.ini", "");
    write_file("mine.ini", "[l1d]\nways = 2\n");
    assert_sweep_does("", 1);
    write_file("mine.ini", "[l1d]\nways = 4\n");
    assert_sweep_does("", 1);
    assert_prints(TOOL " report out --csv - | wc -l && ls out/runs/*.json | wc -l", "2\n1\n");
    assert_sweep_does("--set l1d.ways=2", 0);
    assert_sweep_does("--set environment=A=1", 1);
    assert_contains(expect(0, "OMP_NUM_THREADS=3 " TOOL " sweep plan.ini --out out")->err,
                    "1 to do");
}

TEST(a_failed_run_is_recorded_and_the_rest_go_on)
{
    write_plan("[variables]\norder = exit=3, crash, fine", "{order}");
    const char *said = expect(1, TOOL " sweep plan.ini --out out --jobs 1")->err;
    assert_contains(said, "failed: exit status 3: giving up\n");
    assert_contains(said, "SIGILL");
    assert_contains(said, "1 succeeded, 2 failed");
    assert_contains(expect(1, TOOL " sweep plan.ini --out out")->err, "0 to do");
    assert_contains(expect(1, TOOL " sweep plan.ini --out out --retry-failed")->err, "2 to do");
    assert_prints(TOOL " report out --csv - | cut -d , -f 7,8",
                  "axis.order,status\nexit=3,failed\ncrash,failed\nfine,ok\n");
}

TEST(a_run_is_stopped_at_the_time_limit_and_tried_again_with_a_longer_one)
{
    write_plan("time_limit = 1s", "spin");
    assert_contains(expect(1, TOOL " sweep plan.ini --out out")->err,
                    "stopped at the time limit of 1 s");
    assert_contains(expect(0, TOOL " sweep plan.ini --out out --dry-run")->err, "0 to do");
    assert_contains(expect(0, TOOL " sweep plan.ini --out out --dry-run --time-limit 1m")->err,
                    "1 to do");
}

TEST(a_terminal_shows_progress_and_the_time_left)
{
    /* The second run waits at a pipe until progress has been shown. */
    write_plan("[variables]\nfile = none, gate", "read={file}");
    assert_contains(expect(0, "mkfifo gate; TERM=xterm script -qfec \"" TOOL
                              " sweep plan.ini --out out --jobs 1\" screen >/dev/null &"
                              " timeout 60 sh -c 'until grep -qs left screen; do sleep 0.1; done';"
                              " echo >gate; wait $! && cat screen")
                        ->out,
                    "htmsim: 1 of 2 runs, ");
    expect(0, "grep -Eq 'so far, about [0-9.]+ s left' screen");
}

TEST(arguments_stay_text_also_in_the_commands_of_a_dry_run)
{
    write_plan("[paths]\nfile =", "{file}");
    write_file("text", "%s", AWKWARD);
    expect(0, "touch \"$(cat text)\" && printf '[%%s/%%s]\\n' \"$PWD\" \"$(cat text)\" >expected");
    assert_sweep_does("--define \"file=$(cat text)\"", 1);
    expect(0, "cmp expected out/runs/*.out");
    expect(0, TOOL " sweep plan.ini --dry-run --define \"file=$(cat text)\" |"
                   " PATH='" BUILD_DIR "/bin' /bin/sh | cmp - expected && test ! -e ran");
}

TEST(a_folder_with_other_things_in_the_way_is_refused)
{
    write_plan("", "");
    expect(0, "mkdir -p out/runs && echo mine >out/runs/notes");
    assert_fails(TOOL " sweep plan.ini --out out", 125, "has a 'runs' that no sweep made");
    assert_prints("find out -type f", "out/runs/notes\n");
}

TEST(a_mistake_on_the_command_line_names_its_key_once)
{
    write_plan("", "");
    assert_fails(TOOL " sweep plan.ini --out out --set l1d.ways=0", 125, "htmsim: l1d.ways must");
    assert_fails(TOOL " sweep plan.ini --out out --set seeds=0", 125, "htmsim: seeds: there must");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FRESH_TEST(a_result_is_what_run_gives),
        FRESH_TEST(a_rerun_does_only_what_is_missing),
        FRESH_TEST(a_changed_input_is_run_again_even_with_its_size_and_date),
        FRESH_TEST(a_changed_program_library_or_simulator_is_run_again),
        FRESH_TEST(a_changed_setting_is_run_again_and_the_old_result_is_kept),
        FRESH_TEST(a_failed_run_is_recorded_and_the_rest_go_on),
        FRESH_TEST(a_run_is_stopped_at_the_time_limit_and_tried_again_with_a_longer_one),
        FRESH_TEST(a_terminal_shows_progress_and_the_time_left),
        FRESH_TEST(arguments_stay_text_also_in_the_commands_of_a_dry_run),
        FRESH_TEST(a_folder_with_other_things_in_the_way_is_refused),
        FRESH_TEST(a_mistake_on_the_command_line_names_its_key_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
