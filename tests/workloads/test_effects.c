/* Each workload shows the behaviour that it was written to show. */
#include "support/command.h"
#include "support/test.h"

static struct command run_workload(int cores, const char *workload, const char *arguments)
{
    struct command run = simulate("--cores %d --workload %s -- %s", cores, workload, arguments);
    assert_status(&run, 0);
    return run;
}

static int64_t measure(int cores, const char *workload, const char *arguments, const char *path)
{
    struct command run = run_workload(cores, workload, arguments);
    int64_t value = statistic(&run, path);
    command_free(&run);
    return value;
}

TEST(mixed_contention_short_transactions_stop_the_long_ones)
{
    const char *stopped = "aborts.fallback_lock";
    int64_t mixed = measure(16, "mixed-contention", "--scale 0.25", stopped);
    int64_t long_only =
        measure(16, "mixed-contention", "--scale 0.25 --hot-transactions 0", stopped);
    assert_true(mixed > 2 * long_only);
}

/* A booking takes a line, so each 64 of them reach a new page. */
TEST(reservations_fault_on_each_fresh_page)
{
    const char *arguments = "--requests 1280 --cancel-percent 0 --customers 1";
    assert_in_range(measure(1, "reservations", arguments, "aborts.page_fault"), 20, 25);
}

TEST(reservations_wait_while_the_lock_holder_faults)
{
    assert_true(measure(16, "reservations", "--scale 0.1", "time.wait_for_retry_page_fault") > 0);
}

/* With one message at a time, the allocator needs only one page. */
TEST(packets_fault_on_the_mapped_file)
{
    int64_t few = measure(1, "packets", "--messages 100 --interleave 1", "aborts.page_fault");
    int64_t many = measure(1, "packets", "--messages 1000 --interleave 1", "aborts.page_fault");
    assert_true(few > 0);
    assert_true(many > 3 * few);
}

TEST(maze_overflows_the_cache_on_long_wires_only)
{
    struct command run = run_workload(1, "maze", "--wires 32");
    assert_true(statistic(&run, "aborts.l1_capacity") > 0);
    assert_true(statistic(&run, "transactions.committed") > 0);
    command_free(&run);
    assert_int_equal(measure(1, "maze", "--wires 32 --span 3", "aborts.l1_capacity"), 0);
}

TEST(maze_refuses_a_board_with_no_room)
{
    struct command run = simulate("--workload maze -- --side 6 --wires-per-board 9");
    assert_status(&run, 2);
    assert_contains(run.err, "--side 6 allows --wires-per-board of at most 8");
    command_free(&run);
}

TEST(kmeans_conflicts_more_with_fewer_clusters)
{
    int64_t few = measure(16, "kmeans", "--points 256 --clusters 2", "aborts.conflict");
    int64_t many = measure(16, "kmeans", "--points 256 --clusters 32", "aborts.conflict");
    assert_true(few > 2 * many);
}

TEST(set_lookups_never_conflict_and_scale)
{
    const char *lookups = "--scale 0.5 --keys 256 --update-percent 0";
    struct command run = run_workload(8, "set", lookups);
    assert_int_equal(statistic(&run, "aborts.conflict"), 0);
    assert_true(6 * statistic(&run, "cycles") < measure(1, "set", lookups, "cycles"));
    command_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mixed_contention_short_transactions_stop_the_long_ones),
        cmocka_unit_test(reservations_fault_on_each_fresh_page),
        cmocka_unit_test(reservations_wait_while_the_lock_holder_faults),
        cmocka_unit_test(packets_fault_on_the_mapped_file),
        cmocka_unit_test(maze_overflows_the_cache_on_long_wires_only),
        cmocka_unit_test(maze_refuses_a_board_with_no_room),
        cmocka_unit_test(kmeans_conflicts_more_with_fewer_clusters),
        cmocka_unit_test(set_lookups_never_conflict_and_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
