/* Translated code must end in the same state as the host CPU does, in every mode.
 * For a longer search: test_x86_random_code SEED CASES */
#include "base/alloc.h"
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"
#include "x86/generator.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t seed = 1;
static size_t case_count = 4000;
static struct test_case *cases;
static struct machine_state *native;

static FILE *open_scratch(const char *name, const char *mode)
{
    char *path = xasprintf("%s/%s", scratch_directory(), name);
    FILE *file = fopen(path, mode);
    assert_non_null(file);
    free(path);
    return file;
}

/* Clears what the architecture leaves undefined, or lets differ from one CPU to another. */
static void normalise(struct machine_state *outcome, const struct test_case *test_case)
{
    enum {
        STATUS_FLAGS = 0x8d5,
        LAST_X87_INSTRUCTION = 6,
        MXCSR_MASK = 28,
        XMM = 160
    };
    /* At a fault, only the flags that the code would go on to read are kept. */
    outcome->flags &= ~(outcome->signal ? STATUS_FLAGS : test_case->undefined_flags);
    memset(outcome->fxsave + LAST_X87_INSTRUCTION, 0, 18);
    memset(outcome->fxsave + MXCSR_MASK, 0, 4);
    memset(outcome->fxsave + XMM, 0, sizeof outcome->fxsave - XMM);
}

static struct machine_state *read_outcomes(void)
{
    struct machine_state *outcomes = aligned_alloc(64, case_count * sizeof *outcomes);
    FILE *file = open_scratch("outcomes", "r");
    assert_int_equal(fread(outcomes, sizeof *outcomes, case_count, file), case_count);
    fclose(file);
    for (size_t i = 0; i < case_count; i++)
        normalise(&outcomes[i], &cases[i]);
    return outcomes;
}

static void show_difference(size_t index, const struct machine_state *simulated)
{
    const uint8_t *code = cases[index].code;
    ZydisDisassembledInstruction line;
    for (size_t at = 0; at < CODE_BYTES && memcmp(code + at, (uint32_t[]){0}, 4) != 0;
         at += line.info.length) {
        uint64_t address = CODE + index * CODE_BYTES + at;
        if (!ZYAN_SUCCESS(ZydisDisassembleIntel(ZYDIS_MACHINE_MODE_LONG_64, address, code + at,
                                                CODE_BYTES - at, &line)))
            break;
        print_error("%" PRIx64 "  %s\n", address, line.text);
    }
    for (size_t at = 0; at < sizeof *simulated; at += 8) {
        uint64_t words[2];
        memcpy(&words[0], (const uint8_t *)&native[index] + at, 8);
        memcpy(&words[1], (const uint8_t *)simulated + at, 8);
        if (words[0] != words[1])
            print_error("state byte %zu: native %016" PRIx64 ", simulated %016" PRIx64 "\n", at,
                        words[0], words[1]);
    }
}

static struct command compare_with_native(const char *arguments)
{
    struct command run = simulate("--cores 1 --set htm.x87_aborts=false -- " GUEST_DIR
                                  "/run_cases cases outcomes %s",
                                  arguments);
    assert_status(&run, 0);
    struct machine_state *outcomes = read_outcomes();
    for (size_t i = 0; i < case_count; i++) {
        if (memcmp((const void *)&outcomes[i], (const void *)&native[i], sizeof *native) != 0) {
            show_difference(i, &outcomes[i]);
            fail_msg("case %zu of seed %" PRIu64 " differs", i, seed);
        }
    }
    free(outcomes);
    return run;
}

static void compare_only(const char *arguments)
{
    struct command run = compare_with_native(arguments);
    command_free(&run);
}

static int run_natively(void **state UNUSED)
{
    struct random random = random_stream(seed, 0);
    cases = xcalloc(case_count, sizeof *cases);
    for (size_t i = 0; i < case_count; i++)
        generate_case(&random, CODE + i * CODE_BYTES, &cases[i]);
    FILE *file = open_scratch("cases", "w");
    fwrite(cases, sizeof *cases, case_count, file);
    fclose(file);

    struct command run = shell(GUEST_DIR "/run_cases cases outcomes untimed plain fixed");
    assert_status(&run, 0);
    command_free(&run);
    native = read_outcomes();
    return 0;
}

TEST(most_cases_run_to_their_end_and_some_fault)
{
    size_t faults = 0;
    for (size_t i = 0; i < case_count; i++)
        faults += native[i].signal != 0;
    assert_in_range(faults, case_count / 50, case_count / 3);
}

TEST(timed)
{
    compare_only("timed plain fixed");
}

TEST(in_fast_forward)
{
    compare_only("untimed plain fixed");
}

TEST(from_writable_pages)
{
    compare_only("timed plain writable");
}

TEST(in_a_transaction_that_commits)
{
    struct command run = compare_with_native("timed commit fixed");
    assert_true(statistic(&run, "transactions.committed") > (int64_t)case_count / 3);
    command_free(&run);
    compare_only("untimed commit fixed");
}

TEST(after_a_transaction_that_aborts)
{
    struct command run = compare_with_native("timed abort fixed");
    assert_true(statistic(&run, "aborts.explicit") > (int64_t)case_count / 3);
    command_free(&run);
    compare_only("untimed abort fixed");
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        seed = strtoull(argv[1], NULL, 10);
        case_count = strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(most_cases_run_to_their_end_and_some_fault),
        cmocka_unit_test(timed),
        cmocka_unit_test(in_fast_forward),
        cmocka_unit_test(from_writable_pages),
        cmocka_unit_test(in_a_transaction_that_commits),
        cmocka_unit_test(after_a_transaction_that_aborts),
    };
    return cmocka_run_group_tests(tests, run_natively, NULL);
}
