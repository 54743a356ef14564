#include "study/fixtures.h"

#include "base/alloc.h"

#include <stdio.h>
#include <stdlib.h>

int start_afresh(void **state __attribute__((unused)))
{
    expect(0, "rm -rf ./* && cp '" GUEST_DIR "/study_subject' subject");
    return 0;
}

void write_file(const char *path, const char *format, ...)
{
    char *whole = xasprintf("%s/%s", scratch_directory(), path);
    FILE *file = fopen(whole, "w");
    assert_non_null(file);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    assert_int_equal(fclose(file), 0);
    free(whole);
}

const struct command *expect(int status, const char *format, ...)
{
    static struct command last;
    va_list arguments;
    va_start(arguments, format);
    char *line = xvasprintf(format, arguments);
    va_end(arguments);
    command_free(&last);
    last = shell("%s", line);
    if (last.status != status)
        print_error("%s\n", line);
    free(line);
    assert_status(&last, status);
    return &last;
}

void assert_sweep_does(const char *options, unsigned count)
{
    char *tally = xasprintf("already done, %u to do\n", count);
    const char *said = expect(0, TOOL " sweep plan.ini --out out %s", options)->err;
    assert_contains(said, tally);
    free(tally);
}

void assert_same_results(const char *folder, const char *other, unsigned count)
{
    expect(0, "test $(ls %s/runs/*.json | wc -l) = %u", folder, count);
    expect(0, "diff -r -I '^ *\"seconds\":' -I '^ *\"shared_set_up\":' %s/runs %s/runs", folder,
           other);
    expect(0, "cmp %s/study.json %s/study.json", folder, other);
}

bool can_mount(void)
{
    struct command probe = shell("unshare --map-root-user --mount mount -t tmpfs none .");
    command_free(&probe);
    return probe.status == 0;
}

void write_statistics(const char *program, const char *design, int cores, int seed, int cycles)
{
    static unsigned files;
    int all = cycles * cores;
    json_t *statistics = json_pack(
        "{si s{s[s] si} s{s{ss} s{si} s{si}} si s{si si si} s{si si} s{si si} s{si} s{si si}"
        " s{sf sf}}",
        "schema", 1, "program", "argv", program, "exit_code", 0, "config", "htm", "design", design,
        "machine", "cores", cores, "simulator", "seed", seed, "cycles", cycles, "transactions",
        "started", 100, "committed", 80, "irrevocable", 20, "aborts", "conflict", 5, "page_fault",
        15, "wasted_cycles", "conflict", all * 3 / 16, "page_fault", all / 16, "early_commits",
        "queue_full", 10, "time", "committed", all * 3 / 4, "aborted", all / 4, "shares",
        "friendly_fire", 0.125 * seed, "nack_messages", 0.0);
    char *path = xasprintf("%s/%03u.json", scratch_directory(), files++);
    assert_int_equal(json_dump_file(statistics, path, 0), 0);
    free(path);
    json_decref(statistics);
}
