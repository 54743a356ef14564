/* Sessions of the real gdb, on both core models. */
#include "transcript.h"

#include "base/alloc.h"
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"

#include <stdbool.h>
#include <stdlib.h>

struct session {
    const char *name;
    const char *scene;
    const char *commands;
    const char *expected; /* of gdb */
    const char *output;   /* of the guest and htmsim, or NULL */
    const char *options;  /* for the run without gdb too, or NULL */
    const char *process;  /* for --gdb-process, or NULL */
    const char *program;  /* or NULL for BANK */
    int status;
    bool changes_run;
    bool on_one_model; /* since the core has no part in it */
};

static const struct session sessions[] = {
    {"a_stop_in_a_transaction_shows_its_values_and_lets_it_commit", "commit",
     "break <second store>\ncontinue\nprint balance\nmonitor transaction\ninfo threads\n"
     "step\nbacktrace\nfinish\nnext\nprint ledger[8]\nstepi\ncontinue",
     "Breakpoint 1, transfer (amount=23)\n$1 = 123\n"
     "Thread 1000, on core 0, began a transaction at cycle *, at transfer (bank.c:\n"
     "balance (0x*) at transfer (bank.c:<first store>)\nin a transaction\n"
     "doubled (value=123)\n#2 * in commit ()\nValue returned is $2 = 246\n$3 = 246\nexited "
     "normally",
     .output = "committed 1, balance 123, ledger 246"},

    {"an_abort_can_be_stopped_at_and_only_its_thread_sees_its_stores", "conflict",
     "monitor stop-at abort conflict\ncontinue\nprint ledger[8]\nmonitor transaction 1000\n"
     "thread 2\nprint ledger[8]\nthread 1\nstepi\nprint ledger[8]\nmonitor abort\ncontinue",
     "Thread 1000 aborted at cycle *: conflict\nThread 1 * stopped\n$1 = 100\n"
     "read * balance (0x*) at conflict (bank.c:<victim reads>)\nwritten * ledger[8]\n$2 = 0\n"
     "victim begins\n$3 = 0\nit read balance (0x*) at conflict (bank.c:<victim reads>)\n"
     "thread 1001 wrote balance (0x*) at intruder (bank.c:<intrusion>)\n"
     "it began at cycle *, at conflict (bank.c:<victim begins>)\nexited normally",
     .output = "status 0x6, ledger 0"},

    {"a_run_stops_at_a_cycle", "spin",
     "break spin\ncontinue\nmonitor stop-at cycle 2e6\ncontinue\nmonitor cycle\nkill",
     "Reached cycle 20000??.\nspin (\nCycle 20000??.", .output = "stopped by SIGKILL",
     .status = 137, .changes_run = true},

    {"no_thread_slips_past_a_breakpoint_while_another_steps_over_it", "crowd",
     "break <each round>\nbreak <call>\nignore 1 999\nignore 2 999\ncontinue\ninfo breakpoints",
     "exited normally\nalready hit 80 times\nalready hit 80 times", .output = "balance 180"},

    {"steps_end_where_they_should_while_other_threads_hit_breakpoints", "crowd",
     "break <each round> thread 1\nbreak <next line> if $_thread == 9\nset $wrong = 0\n"
     "while $_isvoid($_exitcode)\ncontinue\nif $_isvoid($_exitcode)\n"
     "x/2i $pc\nset $next = $_\nset $done = rounds_done\nstepi\nset $wrong += $pc != $next\n"
     "next\nset $wrong += rounds_done != $done || $_thread != 1\n"
     "next\nset $wrong += rounds_done != $done + 1 || $_thread != 1\nend\nend\n"
     "print $wrong\nprint $done + 1",
     "exited normally\n$1 = 0\n$2 = 20", .output = "balance 180"},

    {"watchpoints_see_reads_and_speculative_writes", "commit",
     "break transfer\ncontinue\nwatch balance\ncontinue\ndelete\nrwatch ledger[8]\ncontinue\n"
     "delete\ncontinue",
     "Old value = 100\nNew value = 123\nsecond store\nValue = 246\ncommit ()\nexited normally",
     .output = "committed 1"},

    {"each_thread_has_its_own_variables", "crowd",
     "break <has numbers> if own_number == 13\ncontinue\nprint library_local\n"
     "print *(int *)&errno\nthread 2\nprint own_number\nprint *(int *)&errno\ndetach",
     "$1 = 13\n$2 = 13\n$3 = 11\n$4 = 11\ndetached", .output = "balance 180", .on_one_model = true},

    {"a_static_program_has_thread_local_variables_too", "crowd",
     "break <has numbers> if own_number == 12\ncontinue\nprint library_local\ndelete\ncontinue",
     "$1 = 12\nexited normally", .program = BANK "_static", .on_one_model = true},

    {"libraries_have_symbols_whether_linked_or_opened", "libraries",
     "set sysroot target:\nset breakpoint pending on\nbreak library_twice\nbreak plugin_twice\n"
     "continue\nnext\nprint library_local\ncontinue\nnext\nprint plugin_local\n"
     "info proc mappings\ncontinue",
     "library_twice (value=4)\n$1 = 104\nplugin_twice (value=5)\n$2 = 105\n[stack]\nexited "
     "normally",
     .output = "twice 10", .on_one_model = true},

    {"vector_and_x87_registers_and_dead_flags_are_exact", "vectors",
     "break *&loaded\ncontinue\nprint $ymm3.v8_int32\nprint $st0\nprint $eflags\nstepi\n"
     "print $eflags\nset $ymm3.v8_int32[7] = 99\ncontinue",
     "$1 = {1, 2, 3, 4, 5, 6, 7, 8}\n$2 = 0.5\n$3 = [ CF PF ZF IF ]\n$4 = [ PF ZF IF ]",
     .output = "last 99", .changes_run = true},

    {"a_transaction_takes_writes_and_calls", "commit",
     "break <second store>\ncontinue\nprint doubled(21)\nset var balance = 1000\ncontinue",
     "$1 = 42\nexited normally", .output = "committed 1, balance 1000, ledger 2000",
     .changes_run = true},

    {"signals_stop_and_are_passed_on", "signals",
     "break note_signal\ncontinue\ncontinue\nbacktrace\ncontinue\n"
     "print $_siginfo._sifields._sigfault.si_addr\ncontinue",
     "received signal SIGUSR1\nnote_signal (number=10)\nsignal handler called\n"
     "received signal SIGSEGV\n<crash>\t\n$1 = (void *) 0x8\nterminated with signal SIGSEGV",
     .output = "signal 10", .status = 139, .on_one_model = true},

    {"a_signal_can_be_discarded_and_another_sent", "signals",
     "break <after the signal>\ncontinue\nsignal 0\nprint stage\ndelete\nsignal SIGUSR2\nkill",
     "received signal SIGUSR1\n$1 = 0\nreceived signal SIGSEGV", .output = "signal 12",
     .status = 139, .changes_run = true},

    {"strict_stops_at_the_bug_before_the_abort", "hidden", "continue\nprint ledger[8]\ncontinue",
     "about to hide a bad address\n<hidden crash>\t\n$1 = 9\nexited normally",
     .options = "--strict", .status = 123},

    {"a_step_into_an_abort_is_explained", "hidden",
     "break <hidden crash>\ncontinue\nnext\nprint ledger[8]\ncontinue",
     "aborted at cycle *: page_fault\nit touched 0x8 in unmapped memory\n_xbegin()\n$1 = 0\n"
     "exited normally",
     .status = 0},

    {"a_deadlock_can_be_looked_at", "deadlock", "continue\nbacktrace\ninfo threads\ncontinue",
     "deadlock: no thread\nin deadlock () at *bank.c:<deadlock>\nwaits in futex\nterminated",
     .status = 125, .on_one_model = true},

    {"the_parent_is_followed_by_default", "family",
     "break transfer\nbreak <in the parent>\ncontinue\ncontinue",
     "Breakpoint 2, family\nexited with code 04", .output = "committed 1", .status = 4,
     .on_one_model = true},

    {"a_child_can_be_followed_through_fork_and_exec", "family",
     "set follow-fork-mode child\nbreak transfer\ncontinue\ncontinue",
     "process 1001 is executing new program\ntransfer (amount=23)\n(process 1001) exited normally",
     .status = 4, .on_one_model = true},

    {"a_process_can_be_chosen_by_its_id", "family", "break <in the child>\ncontinue\ndetach",
     "Breakpoint 1, family\n(process 1001) detached", .process = "1001", .status = 4,
     .on_one_model = true},

    {"a_process_can_be_chosen_by_its_program", "-c '" BANK " commit; exit 5'",
     "break transfer\ncontinue\ncontinue", "transfer (amount=23)\n(process 1001) exited normally",
     .process = "ba*k", .program = "/bin/sh", .status = 5, .on_one_model = true},
};

/* gdb learns the program's name from the stub. Reading libc's debug information would take most of
 * the time. */
#define GDB "gdb -nx -batch -iex 'set debug-file-directory /none' -iex 'set sysroot /'"

static struct command debug(const struct session *session, const char *run)
{
    char *commands = with_line_numbers(session->commands);
    struct command command =
        shell("cat >commands <<'END'\ntarget remote socket\nlist main,main\n%s\nEND\n"
              "'" HTMSIM "' run --quiet --stats stats --gdb socket %s%s%s %s >&2 & run=$!\n"
              "while [ ! -S socket ] && kill -0 $run; do sleep 0.01; done\n"
              "timeout 100 " GDB " -x commands 2>&1\nwait $run",
              commands, session->process ? "--gdb-process '" : "", session->process ?: "",
              session->process ? "'" : "", run);
    free(commands);
    char *path = xasprintf("%s/stats", scratch_directory());
    command.stats = json_load_file(path, 0, NULL);
    free(path);
    return command;
}

static void assert_same_run(const struct command *debugged, const char *run)
{
    struct command plain = simulate("%s >&2", run);
    char *expected = simulated_result(&plain), *result = simulated_result(debugged);
    assert_int_equal(statistic(debugged, "cycles"), statistic(&plain, "cycles"));
    assert_string_equal(result, expected);
    free(expected);
    free(result);
    command_free(&plain);
}

static void play_session(void **state)
{
    const struct session *session = *state;
    for (size_t model = 0; core_models[model] && !(model > 0 && session->on_one_model); model++) {
        char *run = xasprintf("%s %s -- %s %s", core_models[model], session->options ?: "",
                              session->program ?: BANK, session->scene);
        struct command debugged = debug(session, run);
        assert_transcript(debugged.out, session->expected);
        assert_transcript(debugged.err, session->output ?: "waits for gdb: target remote socket");
        assert_status(&debugged, session->status);
        if (!session->changes_run)
            assert_same_run(&debugged, run);
        command_free(&debugged);
        free(run);
    }
}

/* The route of docs/debugging.md. */
TEST(what_explore_finds_repeats_under_gdb)
{
    static const struct session session = {
        .commands = "watch balance if balance < 0\ncontinue\nprint is_covered\n"
                    "monitor transaction\ncontinue\ncontinue",
        .expected = "Old value = 30\nNew value = -40\nwithdraw\n$1 = 1\n"
                    "written  0x* in a thread's stack\nterminated with signal SIGABRT"};
    for (const char *const *model = core_models; *model; model++) {
        struct command found =
            shell("'" HTMSIM "' explore %s -- '" GUEST_DIR "/overdraft'", *model);
        assert_status(&found, 1);
        assert_transcript(found.err, "called from main+* in overdraft, at overdraft.c:50");
        found.out[strcspn(found.out, "\n")] = '\0';
        const char *run = found.out + strlen("htmsim run ");
        struct command debugged = debug(&session, run);
        assert_transcript(debugged.out, session.expected);
        assert_same_run(&debugged, run);
        command_free(&debugged);
        command_free(&found);
    }
}

int main(void)
{
    struct CMUnitTest tests[COUNT_OF(sessions) + 1] = {
        [COUNT_OF(sessions)] = cmocka_unit_test(what_explore_finds_repeats_under_gdb)};
    for (size_t i = 0; i < COUNT_OF(sessions); i++)
        tests[i] = (struct CMUnitTest){sessions[i].name, play_session,
                                       .initial_state = (void *)&sessions[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
