/* No system call's arguments can harm the simulator. See guests/random_calls.c. */
#include "fuzz/fuzzers.h"
#include "fuzz/guests/tally.h"
#include "support/command.h"
#include "support/test.h"

#include <inttypes.h>
#include <stdio.h>

static struct tally read_tally(void)
{
    struct tally tally = {0};
    char path[256];
    snprintf(path, sizeof path, "%s/" TALLY_FILE, scratch_directory());
    FILE *file = fopen(path, "re");
    assert_non_null(file);
    assert_int_equal(fread(&tally, sizeof tally, 1, file), 1);
    fclose(file);
    return tally;
}

bool fuzz_calls(struct random *random)
{
    int cores = 1 + (int)random_below(random, 4);
    struct command run =
        simulate("--cores %d --set memory.size=512MiB --max-cycles 2e10 -- '" GUEST_DIR
                 "/random_calls' %" PRIu64,
                 cores, random_next(random));
    struct command clean = shell("chmod -R u+rwx " PLAY_FOLDER "; rm -r " PLAY_FOLDER);
    struct tally tally = read_tally();

    if (run.status != 0 || run.err[0] || tally.impossible_results)
        fail_msg("exit status %d and %u impossible results in %u calls, the last being %u\n%s",
                 run.status, tally.impossible_results, tally.calls, tally.last_number, run.err);
    assert_status(&clean, 0);
    command_free(&run);
    command_free(&clean);
    return tally.calls >= CALLS_PER_RUN && tally.successes > tally.calls / 8;
}
