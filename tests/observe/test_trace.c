/* A trace is well formed, agrees with the statistics, and keeps to its window and its limit. */
#include "findings.h"

#include "base/alloc.h"
#include "base/common.h"
#include "support/test.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

static const struct command *run;
static json_t *trace;
static off_t trace_bytes;

static const json_t *event(size_t index)
{
    return json_array_get(at(trace, "traceEvents"), index);
}

static void load(void)
{
    char *path = xasprintf("%s/trace.json", scratch_directory());
    json_error_t error;
    struct stat info;
    json_decref(trace);
    trace = json_load_file(path, JSON_REJECT_DUPLICATES, &error);
    if (!trace)
        fail_msg("line %d: %s", error.line, error.text);
    assert_int_equal(stat(path, &info), 0);
    trace_bytes = info.st_size;
    free(path);
}

static void record(const char *scenario, const char *options)
{
    char *all = xasprintf("--cores 5 --trace trace.json %s", options);
    run = play("plants", scenario, all);
    free(all);
    load();
}

static bool has(const json_t *json, const char *path, const char *text)
{
    return at(json, path) && strcmp(text_at(json, path), text) == 0;
}

static int64_t count(const char *path, const char *text)
{
    int64_t total = 0;
    for (size_t i = 0; event(i); i++)
        total += has(event(i), path, text);
    return total;
}

static int64_t cycles_of(const char *name)
{
    int64_t total = 0;
    for (size_t i = 0; event(i); i++)
        total += has(event(i), "name", name) ? number_at(event(i), "args.cycles") : 0;
    return total;
}

struct slice {
    int64_t track, start, end;
};

static int64_t nanoseconds(const json_t *json, const char *key)
{
    return llround(1000 * json_number_value(at(json, key)));
}

static int outer_first(const void *left, const void *right)
{
    const struct slice *a = left, *b = right;
    int64_t order = a->track != b->track   ? a->track - b->track
                    : a->start != b->start ? a->start - b->start
                                           : b->end - a->end;
    return (order > 0) - (order < 0);
}

/* Viewers drop a slice that only partly overlaps another. */
static void assert_slices_nest(void)
{
    struct slice *slices = xcalloc(json_array_size(at(trace, "traceEvents")), sizeof *slices);
    size_t total = 0;
    for (size_t i = 0; event(i); i++) {
        int64_t start = nanoseconds(event(i), "ts");
        if (has(event(i), "ph", "X"))
            slices[total++] = (struct slice){number_at(event(i), "tid"), start,
                                             start + nanoseconds(event(i), "dur")};
    }
    qsort(slices, total, sizeof *slices, outer_first);
    for (const struct slice *outer = slices; outer < slices + total; outer++)
        for (const struct slice *inner = outer + 1;
             inner < slices + total && inner->track == outer->track && inner->start < outer->end;
             inner++)
            assert_true(inner->end <= outer->end);
    free(slices);
}

TEST(spans_agree_with_the_statistics)
{
    record("hot_counter", "");
    char *name = xasprintf("count_together (plants.c:%ld)", line_of("counter-begin"));
    assert_int_equal(count("name", "thread_name"), 5);
    assert_int_equal(count("args.name", "core 4"), 1);
    assert_int_equal(count("cat", "transaction"), statistic(run, "transactions.started"));
    assert_int_equal(count("args.outcome", "committed"), statistic(run, "transactions.committed"));
    assert_int_equal(count("args.outcome", "conflict"), statistic(run, "aborts.conflict"));
    assert_true(count("name", name) >= 800);
    assert_int_equal(cycles_of("holding the lock"), statistic(run, "time.has_lock"));
    assert_true(cycles_of("waiting for the lock") > 0);
    assert_true(count("name", "futex") > 0);
    assert_int_equal(count("name", "page fault"), statistic(run, "counters.page_faults"));
    assert_false(json_is_true(at(trace, "otherData.truncated")));
    free(name);
}

/* The shell does enough for a part of the trace to have been written. */
TEST(what_runs_before_a_marked_program_is_left_out)
{
    struct command wrapped = simulate(
        "--trace trace.json -- /bin/sh -c 'i=0; while [ $i -lt 500 ]; do i=$((i+1)) </dev/null;"
        " done; exec \"$0\" --scale 0.01' '" BUILD_DIR "/libexec/htmsim/workloads/set'");
    assert_status(&wrapped, 0);
    load();
    assert_int_equal(count("name", "execve") + count("name", "openat"), 0);
    assert_int_equal(count("cat", "transaction"), statistic(&wrapped, "transactions.started"));
    for (size_t i = 0; event(i); i++)
        if (has(event(i), "ph", "X"))
            assert_true(number_at(event(i), "args.cycle") <= statistic(&wrapped, "cycles"));
    command_free(&wrapped);
}

TEST(arrows_go_from_killer_to_victim)
{
    record("plain_writer", "");
    int64_t arrows = 0;
    for (size_t i = 0; event(i); i++) {
        if (!has(event(i), "ph", "s"))
            continue;
        const json_t *killer = event(i - 1), *victim = event(i + 1), *head = event(i + 2);
        assert_true(has(head, "ph", "f"));
        assert_int_equal(number_at(head, "id"), number_at(event(i), "id"));
        assert_int_equal(number_at(killer, "tid"), number_at(event(i), "tid"));
        assert_int_equal(number_at(victim, "tid"), number_at(head, "tid"));
        assert_int_not_equal(number_at(victim, "tid"), number_at(killer, "tid"));
        assert_int_equal(number_at(victim, "args.killer") + 1, number_at(killer, "tid"));
        arrows += has(victim, "name", "abort: conflict");
    }
    assert_true(arrows > 0);
    assert_int_equal(arrows, statistic(run, "aborts.conflict"));
}

TEST(spans_nest_under_every_kind_of_wait)
{
    static const char *const options[] = {
        "--design logtm --set os.timer_period=20000", "--design cit+pftouch",
        "--design lazy-irr --set core.frequency_mhz=3333",
        "--design suspended --cores 2 --set os.timer_period=20000"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        record("allocate_inside", options[i]);
        assert_slices_nest();
        assert_int_equal(cycles_of("stalled"), statistic(run, "time.stalled"));
    }
}

TEST(a_window_cuts_the_spans)
{
    record("hot_counter", "--trace-window 600,000:6.5e5");
    int64_t first = INT64_MAX, last = 0;
    for (size_t i = 0; event(i); i++) {
        if (has(event(i), "ph", "X")) {
            first = (int64_t)min_u64(first, number_at(event(i), "args.cycle"));
            last = (int64_t)max_u64(last, number_at(event(i), "args.cycle") +
                                              number_at(event(i), "args.cycles"));
        }
    }
    assert_int_equal(first, 600000);
    assert_int_equal(last, 650000);
}

TEST(a_limit_leaves_a_whole_file)
{
    record("hot_counter", "--trace-limit 100KiB");
    assert_in_range(trace_bytes, 99 * 1024, 100 * 1024);
    assert_true(json_is_true(at(trace, "otherData.truncated")));
    assert_int_equal(count("ph", "s"), count("ph", "f"));
    assert_contains(run->err, "the trace reached its limit of 100KiB");

    record("unfriendly", "--cores 256 --trace-limit 64KiB");
    assert_int_equal(count("name", "thread_name"), 256);
    assert_in_range(trace_bytes, 0, 64 * 1024);
}

TEST(mistakes_are_named_and_lose_nothing)
{
    static const struct {
        const char *options, *message;
    } mistakes[] = {
        {"--trace kept --trace-window 5", "FROM:TO"},
        {"--trace kept --trace-window 1:x", "FROM:TO"},
        {"--trace kept --trace-window 9:9", "must end after it starts"},
        {"--trace kept --trace-limit 10", "at least 64KiB"},
        {"--trace-limit 1MiB", "needs --trace"},
        {"--trace kept --profile ./kept", "two of --stats, --profile and --trace"},
        {"--trace missing/file", "cannot write 'missing/file'"},
        {"--profile missing/file", "cannot write 'missing/file'"},
        {"--trace /dev/full", "No space left"},
        {"--trace kept -- ./kept", "kept"},
    };
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        struct command failed =
            shell("echo old >kept; chmod +x kept; " HTMSIM
                  " run --quiet %s -- /bin/true; status=$?; cat kept; exit $status",
                  mistakes[i].options);
        assert_in_range(failed.status, 125, 126);
        assert_contains(failed.err, mistakes[i].message);
        assert_string_equal(failed.out, "old\n");
        command_free(&failed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spans_agree_with_the_statistics),
        cmocka_unit_test(what_runs_before_a_marked_program_is_left_out),
        cmocka_unit_test(arrows_go_from_killer_to_victim),
        cmocka_unit_test(spans_nest_under_every_kind_of_wait),
        cmocka_unit_test(a_window_cuts_the_spans),
        cmocka_unit_test(a_limit_leaves_a_whole_file),
        cmocka_unit_test(mistakes_are_named_and_lose_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
