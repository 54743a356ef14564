#include "linux/diagnosis/frame_rule.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdlib.h>

#define DWARF_RIP 16

const enum x86_gpr preserved_registers[PRESERVED_REGISTERS] = {RBX, RBP, R12, R13, R14, R15};
static const unsigned dwarf_numbers[PRESERVED_REGISTERS] = {3, 6, 12, 13, 14, 15};
static const unsigned dwarf_rsp = 7;

static bool read_base(Dwarf_Frame *frame, uint64_t address, struct frame_rule *rule)
{
    Dwarf_Op *operations;
    size_t count;
    if (dwarf_frame_cfa(frame, &operations, &count) != 0 || count == 0)
        return false;
    rule->base = RSP;
    /* The linker's expression for a PLT entry, which has pushed a word by its 11th byte. */
    if (count > 1 && operations[1].atom == DW_OP_breg0 + DWARF_RIP) {
        rule->offset = address % 16 >= 11 ? 16 : 8;
        return true;
    }
    if (count > 1 || operations->atom != DW_OP_bregx)
        return false;
    rule->offset = (int32_t)operations->number2;
    for (int i = 0; i < PRESERVED_REGISTERS; i++)
        if (operations->number == dwarf_numbers[i])
            rule->base = preserved_registers[i];
    return rule->base != RSP || operations->number == dwarf_rsp;
}

static int32_t saved_at(Dwarf_Frame *frame, unsigned number)
{
    Dwarf_Op room[3], *operations;
    size_t count;
    bool saved = dwarf_frame_register(frame, (int)number, room, &operations, &count) == 0 &&
                 count == 2 && operations[0].atom == DW_OP_call_frame_cfa &&
                 operations[1].atom == DW_OP_plus_uconst;
    return saved ? (int32_t)operations[1].number : 0;
}

static Dwarf_Frame *find_frame(Dwfl_Module *module, uint64_t address)
{
    Dwarf_Addr bias;
    Dwarf_Frame *frame;
    Dwarf_CFI *table = dwfl_module_eh_cfi(module, &bias);
    if (table && dwarf_cfi_addrframe(table, address - bias, &frame) == 0)
        return frame;
    table = dwfl_module_dwarf_cfi(module, &bias);
    return table && dwarf_cfi_addrframe(table, address - bias, &frame) == 0 ? frame : NULL;
}

struct frame_rule frame_rule_at(struct symbols *symbols, uint64_t address)
{
    struct frame_rule rule = {0};
    Dwarf_Frame *frame = find_frame(dwfl_addrmodule(symbols_dwfl(symbols), address), address);
    if (!frame)
        return rule;
    rule.known = read_base(frame, address, &rule) && saved_at(frame, DWARF_RIP) == -8;
    for (int i = 0; i < PRESERVED_REGISTERS; i++)
        rule.saved[i] = saved_at(frame, dwarf_numbers[i]);
    free(frame);
    return rule;
}
