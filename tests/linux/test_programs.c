/* Programs and libraries that were not written for htmsim give their native output. */
#include "support/command.h"
#include "support/test.h"

#define ELISION "--env GLIBC_TUNABLES=glibc.elision.enable=1"

static void prepare(const char *line)
{
    struct command command = shell("%s", line);
    assert_status(&command, 0);
    command_free(&command);
}

/* The caller frees the simulated run. Outputs are compared as files, since they may be binary. */
static struct command run_both_ways(const char *options, const char *program)
{
    struct command native = shell("rm -f *.db; LC_ALL=C %s >native; rm -f *.db", program);
    assert_string_equal(native.err, "");
    command_free(&native);

    struct command run = simulate("%s -- %s >simulated", options, program);
    assert_status(&run, 0);
    assert_string_equal(run.err, "");
    prepare("test -s native && cmp native simulated");
    return run;
}

/* The mean number of cores that had a thread to run. */
static double parallelism(const struct command *run)
{
    return (double)statistic(run, "config.machine.cores") -
           (double)statistic(run, "time.idle") / (double)statistic(run, "cycles");
}

TEST(sort_in_parallel)
{
    /* sort starts a thread only for 128Ki lines or more. */
    prepare("awk 'BEGIN { for (i = 0; i < 131072; i++) print i * 7919 % 1009 }' >numbers");
    struct command run = run_both_ways("", "sort --parallel=4 numbers");
    assert_true(parallelism(&run) > 1.2);
    command_free(&run);
}

TEST(xz_with_four_threads)
{
    prepare("seq 25000 >numbers");
    struct command run = run_both_ways("", "xz -T4 -0 --block-size=16KiB --stdout numbers");
    assert_true(parallelism(&run) > 2);
    command_free(&run);
}

TEST(sqlite_with_a_database_on_disk)
{
    struct command run = run_both_ways(
        "", "sqlite3 squares.db 'pragma journal_mode = wal;"
            " create table squares (n integer primary key, square, digit);"
            " with recursive r(n) as (select 1 union all select n + 1 from r where n < 1000)"
            "   insert into squares select n, n * n, n * n % 10 from r;"
            " create index by_digit on squares (digit);"
            " select digit, count(*), avg(square) from squares group by digit;"
            " pragma integrity_check'");
    command_free(&run);
}

TEST(python_with_threads)
{
    struct command run = run_both_ways(
        "", "/usr/bin/python3 -I -S -c 'import math, _thread, zlib\n"
            "results, locks = {}, [_thread.allocate_lock() for _ in range(4)]\n"
            "def work(n):\n"
            "    results[n] = zlib.crc32(str(math.factorial(100 * n)).encode()), math.sin(n)\n"
            "    locks[n].release()\n"
            "for n, lock in enumerate(locks):\n"
            "    lock.acquire()\n"
            "    _thread.start_new_thread(work, (n,))\n"
            "for lock in locks:\n"
            "    lock.acquire()\n"
            "print(sorted(results.items()))'");
    command_free(&run);
}

/* The program makes 4,000 transfers, some of which collide. */
static void assert_transfers_speculate(const char *options, const char *program)
{
    struct command run = run_both_ways(options, program);
    assert_in_range(statistic(&run, "transactions.committed"), 1000, 4100);
    assert_true(statistic(&run, "aborts.conflict") > 0);
    command_free(&run);
}

TEST(glibc_elides_a_mutex_when_it_is_asked_to)
{
    assert_transfers_speculate(ELISION, "'" GUEST_DIR "/accounts_mutex'");

    struct command run = run_both_ways("--env GLIBC_TUNABLES=", "'" GUEST_DIR "/accounts_mutex'");
    assert_int_equal(statistic(&run, "transactions.started"), 0);
    command_free(&run);
}

TEST(libitm_uses_hardware_transactions)
{
    assert_transfers_speculate("", "'" GUEST_DIR "/accounts_gnu_tm'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sort_in_parallel),
        cmocka_unit_test(xz_with_four_threads),
        cmocka_unit_test(sqlite_with_a_database_on_disk),
        cmocka_unit_test(python_with_threads),
        cmocka_unit_test(glibc_elides_a_mutex_when_it_is_asked_to),
        cmocka_unit_test(libitm_uses_hardware_transactions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
