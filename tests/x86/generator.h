/* Seeded random x86-64-v3 code that stays within the arena of cases.h.
 *
 * Instructions are random bytes that happen to decode, so they come with every kind of prefix and
 * addressing form. The generator shares no code with the translator. */
#pragma once

#include "base/random.h"
#include "x86/cases.h"

#include <Zydis/Zydis.h>
#include <stdbool.h>

/* `address` is where the code will run. */
void generate_case(struct random *random, uint64_t address, struct test_case *test_case);

/* ---- Shared by generator.c and operands.c ---- */

/* An instruction, and the moves before it that aim its memory operands at the arena. */
struct candidate {
    struct random *random;
    uint64_t address;
    uint8_t set_up[80];
    size_t set_up_length;
    uint8_t bytes[32];
    ZydisDecodedInstruction decoded;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

/* Returns false if the operands cannot all be satisfied. */
bool aim_operands(struct candidate *candidate);

/* Adds a `mov`, which leaves the flags alone. Returns false if the register has one already. */
bool set_register(struct candidate *candidate, ZydisRegister name, uint64_t value);
uint64_t random_arena_address(struct random *random, unsigned alignment);
