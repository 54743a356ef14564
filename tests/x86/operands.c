#include "x86/generator.h"

#include "support/test.h"

#define MOV_LENGTH 10

static unsigned number_of(ZydisRegister name)
{
    return ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name) - ZYDIS_REGISTER_RAX;
}

bool set_register(struct candidate *candidate, ZydisRegister name, uint64_t value)
{
    unsigned number = number_of(name);
    const uint8_t opcode[] = {0x48 | number >> 3, 0xb8 | (number & 7)};
    for (size_t at = 0; at < candidate->set_up_length; at += MOV_LENGTH)
        if (memcmp(candidate->set_up + at, opcode, 2) == 0)
            return false;
    uint8_t *mov = candidate->set_up + candidate->set_up_length;
    memcpy(mov, opcode, 2);
    memcpy(mov + 2, &value, 8);
    candidate->set_up_length += MOV_LENGTH;
    return true;
}

/* Many fall just short of the end of a line or a page. Most of the wide ones are aligned. */
uint64_t random_arena_address(struct random *random, unsigned alignment)
{
    uint64_t address = ARENA + 0xc00 + random_below(random, 0x1800);
    if (random_below(random, 3) == 0)
        address = ARENA + 0x1000 - random_below(random, 40) + 64 * random_below(random, 2);
    return alignment >= 16 && random_below(random, 8) ? address / alignment * alignment : address;
}

static int64_t small_signed(struct random *random, uint64_t limit)
{
    return (int64_t)random_below(random, 2 * limit) - (int64_t)limit;
}

static void load_index_vector(struct candidate *candidate, ZydisRegister name)
{
    ZydisEncoderRequest request = {
        .mnemonic = ZYDIS_MNEMONIC_VMOVDQU,
        .operand_count = 2,
        .operands = {{ZYDIS_OPERAND_TYPE_REGISTER,
                      .reg.value = ZYDIS_REGISTER_YMM0 + ZydisRegisterGetId(name)},
                     {ZYDIS_OPERAND_TYPE_MEMORY,
                      .mem = {.displacement = INDEX_VECTOR, .size = 32}}},
    };
    uint8_t *slot = candidate->set_up + candidate->set_up_length;
    ZyanUSize length = MOV_LENGTH;
    ZydisEncoderNopFill(slot, MOV_LENGTH);
    assert_true(ZYAN_SUCCESS(ZydisEncoderEncodeInstruction(&request, slot, &length)));
    ZydisEncoderNopFill(slot + length, MOV_LENGTH - length);
    candidate->set_up_length += MOV_LENGTH;
}

static bool aim(struct candidate *candidate, const ZydisDecodedOperand *operand)
{
    const ZydisDecodedInstruction *decoded = &candidate->decoded;
    const struct ZydisDecodedOperandMem_ *memory = &operand->mem;
    uint64_t target = random_arena_address(candidate->random, operand->size / 8);
    if (memory->segment == ZYDIS_REGISTER_GS)
        target -= GUEST_GS_BASE;
    if (memory->type == ZYDIS_MEMOP_TYPE_VSIB) {
        load_index_vector(candidate, memory->index);
    } else if (memory->index != ZYDIS_REGISTER_NONE && decoded->mnemonic != ZYDIS_MNEMONIC_XLAT) {
        int64_t index = small_signed(candidate->random, 1000);
        if (!set_register(candidate, memory->index, (uint64_t)index))
            return false;
        target -= (uint64_t)index * memory->scale;
    }

    bool relative = ZydisRegisterGetClass(memory->base) == ZYDIS_REGCLASS_IP;
    if (memory->base != ZYDIS_REGISTER_NONE && !relative) {
        /* With 32-bit addresses, the upper half of the register must be ignored. */
        bool narrow = ZydisRegisterGetClass(memory->base) == ZYDIS_REGCLASS_GPR32 &&
                      operand->visibility == ZYDIS_OPERAND_VISIBILITY_EXPLICIT;
        unsigned spare_bits = memory->base == ZYDIS_REGISTER_ESP ? 14 : 32; /* to stay canonical */
        uint64_t junk = narrow ? random_below(candidate->random, 1ULL << spare_bits) << 32 : 0;
        return set_register(candidate, memory->base, target - (uint64_t)memory->disp.value + junk);
    }
    if (relative)
        target -= candidate->address + candidate->set_up_length + decoded->length;
    memcpy(candidate->bytes + decoded->raw.disp.offset, &target, decoded->raw.disp.size / 8);
    return true;
}

static bool limit_reach(struct candidate *candidate)
{
    const ZydisDecodedInstruction *decoded = &candidate->decoded;
    const ZydisDecodedOperand *operands = candidate->operands;
    if (decoded->meta.category == ZYDIS_CATEGORY_STRINGOP)
        return set_register(candidate, ZYDIS_REGISTER_RCX, random_below(candidate->random, 150));
    if (decoded->meta.category == ZYDIS_CATEGORY_BITBYTE &&
        operands[0].type == ZYDIS_OPERAND_TYPE_MEMORY &&
        operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER)
        return set_register(candidate, operands[1].reg.value,
                            (uint64_t)small_signed(candidate->random, 4000));
    if (decoded->mnemonic == ZYDIS_MNEMONIC_ENTER) {
        candidate->bytes[decoded->raw.imm[0].offset + 1] = 0;
        return set_register(candidate, ZYDIS_REGISTER_RBP,
                            random_arena_address(candidate->random, 1));
    }
    return true;
}

bool aim_operands(struct candidate *candidate)
{
    if (!limit_reach(candidate))
        return false;
    /* The explicit operand comes last, since a RIP-relative one needs the set-up's full length. */
    for (unsigned i = candidate->decoded.operand_count; i-- > 0;) {
        const ZydisDecodedOperand *operand = &candidate->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY &&
            operand->mem.type != ZYDIS_MEMOP_TYPE_AGEN && !aim(candidate, operand))
            return false;
    }
    return true;
}
