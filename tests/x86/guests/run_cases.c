/* run_cases CASES OUTCOMES timed|untimed plain|commit|abort fixed|writable
 * Runs each case's code from its seeded state, and writes the state that it ends in. */
#include "../../../src/base/random.h"
#include "x86/cases.h"

#include <asm/prctl.h>
#include <htmrt/htmrt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#define MAX_CASES 100000

struct machine_state state;
void run_case(const void *code, long how);
void case_exit(void);

static void on_fault(int number, siginfo_t *info __attribute__((unused)), void *context)
{
    greg_t *rip = &((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
    state.signal = (uint64_t)number;
    state.fault_rip = (uint64_t)*rip;
    *rip = (greg_t)case_exit;
}

static void catch_faults(void)
{
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGFPE, &action, NULL);
    sigaction(SIGILL, &action, NULL);
}

static void *map_at(uintptr_t address, size_t size)
{
    void *memory = mmap((void *)address, size, PROT_READ | PROT_WRITE | PROT_EXEC,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (memory == MAP_FAILED)
        abort();
    return memory;
}

/* Small numbers and equal numbers reach cases that uniform ones never would. */
static void fill(struct random *random, void *memory, size_t size)
{
    for (uint64_t *word = memory; size > 0; word++, size -= sizeof *word) {
        uint64_t value = random_next(random);
        *word = value % 4 ? value : (uint64_t)((int64_t)value >> 61);
    }
}

static void seed_state(uint64_t seed)
{
    enum {
        STATUS_FLAGS = 0x8d5,
        X87_REGISTERS = 32,
        MXCSR = 24
    };
    struct random random = {seed};
    memset(&state, 0, sizeof state);
    memcpy(state.fxsave, &(uint16_t[]){0x37f, 0, 0x3f}, 6); /* six x87 registers are in use */
    memcpy(state.fxsave + MXCSR, &(uint32_t){0x1f80}, 4);
    fill(&random, state.fxsave + X87_REGISTERS, 128);
    fill(&random, state.ymm, sizeof state.ymm);
    fill(&random, state.gpr, sizeof state.gpr);
    state.gpr[4] >>= 18; /* RSP stays canonical: see generator.c */
    fill(&random, (void *)ARENA, ARENA_BYTES);
    state.flags = random_next(&random) & STATUS_FLAGS;
}

static uint64_t hash_arena(void)
{
    struct random hash = {0};
    for (const uint64_t *word = (void *)ARENA; word < (uint64_t *)INDEX_VECTOR; word++)
        hash.state = random_next(&hash) ^ *word;
    return hash.state;
}

int main(int argc, char **argv)
{
    static struct test_case cases[MAX_CASES];
    FILE *in = argc == 6 ? fopen(argv[1], "r") : NULL;
    if (!in)
        return 2;
    size_t count = fread(cases, sizeof *cases, MAX_CASES, in);
    fclose(in);

    uint8_t *code = map_at(CODE, count * CODE_BYTES);
    for (size_t i = 0; i < count; i++)
        memcpy(code + i * CODE_BYTES, cases[i].code, CODE_BYTES);
    if (strcmp(argv[5], "fixed") == 0)
        mprotect(code, count * CODE_BYTES, PROT_READ | PROT_EXEC);
    map_at(ARENA, ARENA_BYTES + 4096);
    memcpy((void *)INDEX_VECTOR, (int64_t[]){3, -5, 17, -20}, 32);
    *(void (**)(void))EXIT_POINTER = case_exit;
    syscall(SYS_arch_prctl, ARCH_SET_GS, GUEST_GS_BASE);
    catch_faults();

    long how = strcmp(argv[4], "plain") == 0 ? 0 : strcmp(argv[4], "commit") == 0 ? 1 : 2;
    FILE *out = fopen(argv[2], "w");
    if (strcmp(argv[3], "timed") == 0)
        htm_roi_begin();
    for (size_t i = 0; i < count; i++) {
        seed_state(cases[i].seed);
        run_case(code + i * CODE_BYTES, how);
        state.arena_hash = hash_arena();
        fwrite(&state, sizeof state, 1, out);
    }
    return fclose(out) != 0;
}
