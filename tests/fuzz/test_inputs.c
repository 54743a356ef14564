/* With no arguments, a short run of every fuzzer. `NAME FIRST COUNT` runs one on a range of seeds.
 */
#include "fuzz/fuzzers.h"
#include "support/test.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

struct campaign {
    const char *name;
    bool (*try_case)(struct random *random);
    uint64_t count;
    uint64_t first_seed;
    volatile uint64_t *seed; /* of the case in hand, where it outlives a crash */
};

static const struct campaign short_runs[] = {
    {"values", fuzz_value, .count = 5000},   {"files", fuzz_machine_file, .count = 2000},
    {"machines", fuzz_machine, .count = 16}, {"elf", fuzz_elf, .count = 600},
    {"calls", fuzz_calls, .count = 12},
};

static void try_each_seed(void **state)
{
    const struct campaign *campaign = *state;
    uint64_t accepted = 0;
    for (uint64_t i = 0; i < campaign->count; i++) {
        *campaign->seed = campaign->first_seed + i;
        struct random random = random_stream(*campaign->seed, 0);
        accepted += campaign->try_case(&random);
    }
    print_message("%" PRIu64 " of %" PRIu64 " were accepted\n", accepted, campaign->count);
    assert_true(campaign->count == 1 || accepted > campaign->count / 50);
}

/* In a process of its own, so that the seed can be named however it ends. */
static bool passes(struct campaign campaign, const char *program)
{
    campaign.seed = mmap(NULL, sizeof *campaign.seed, PROT_READ | PROT_WRITE,
                         MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t child = fork();
    if (child == 0) {
        const struct CMUnitTest tests[] = {
            {campaign.name, try_each_seed, .initial_state = &campaign}};
        exit(cmocka_run_group_tests(tests, NULL, NULL));
    }
    int status = -1;
    waitpid(child, &status, 0);
    if (status != 0)
        fprintf(stderr, "To repeat the last case: %s %s %" PRIu64 " 1\n", program, campaign.name,
                *campaign.seed);
    return status == 0;
}

int main(int argc, char **argv)
{
    int runs = 0, failures = 0;
    for (size_t i = 0; i < COUNT_OF(short_runs); i++) {
        struct campaign campaign = short_runs[i];
        if (argc == 4 && strcmp(argv[1], campaign.name) == 0) {
            campaign.first_seed = strtoull(argv[2], NULL, 0);
            campaign.count = strtoull(argv[3], NULL, 0);
        } else if (argc > 1) {
            continue;
        }
        runs++;
        failures += !passes(campaign, argv[0]);
    }
    if (runs == 0)
        fprintf(stderr, "usage: %s [values|files|machines|elf|calls FIRST_SEED COUNT]\n", argv[0]);
    return runs == 0 || failures > 0;
}
