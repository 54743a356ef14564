/* The files that pass between test_random_code and its guest: cases in, and their outcomes out.
 * Code and data sit at fixed addresses, so that every run computes the same values. */
#pragma once

#define ARENA         0x10000000 /* what the code may read and write */
#define ARENA_BYTES   0x3000
#define INDEX_VECTOR  (ARENA + ARENA_BYTES) /* small indices, for gathers */
#define EXIT_POINTER  (INDEX_VECTOR + 32)   /* the code ends by jumping through this */
#define CODE          0x20000000
#define CODE_BYTES    1000 /* for each case; not a multiple of a line, to vary their alignment */
#define GUEST_GS_BASE 0x1234

/* Offsets in struct machine_state. */
#define STATE_YMM   512
#define STATE_GPR   1024
#define STATE_FLAGS 1152

#ifndef __ASSEMBLER__
#include <stdint.h>

struct machine_state {
    _Alignas(64) uint8_t fxsave[512];
    uint8_t ymm[16][32];
    uint64_t gpr[16];
    uint64_t flags;
    uint64_t arena_hash;
    uint64_t signal, fault_rip; /* 0 if the code ran to its end */
};

struct test_case {
    uint64_t seed; /* of the registers and the arena */
    uint64_t undefined_flags;
    uint8_t code[CODE_BYTES];
};
#endif
