/* How to get from a stack frame to its caller's, boiled down from the call-frame information of one
 * instruction. Whoever keeps the rules can unwind without libdw, fast enough for every transaction.
 * A frame that needs a DWARF expression, such as a signal's, has no rule. */
#pragma once

#include "linux/diagnosis/symbols.h"

#define PRESERVED_REGISTERS 6

extern const enum x86_gpr preserved_registers[PRESERVED_REGISTERS];

struct frame_rule {
    bool known;
    /* The caller's RSP is this register plus the offset. The return address is just below. */
    enum x86_gpr base;
    int32_t offset;
    int32_t saved[PRESERVED_REGISTERS]; /* from the caller's RSP, or 0 if it is still in place */
};

struct frame_rule frame_rule_at(struct symbols *symbols, uint64_t address);
