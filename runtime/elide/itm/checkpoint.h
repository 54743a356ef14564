/* The registers with which _ITM_beginTransaction returns a second time, after a cancel. */
#pragma once

#include <stdint.h>

/* In the order of checkpoint.S. */
struct checkpoint {
    uint64_t rbx, rbp, r12, r13, r14, r15;
    uintptr_t stack; /* the caller's */
    uintptr_t rip;
};

/* The rest of _ITM_beginTransaction. */
uint32_t transaction_begin(uint32_t properties, const struct checkpoint *checkpoint);

_Noreturn void checkpoint_resume(const struct checkpoint *checkpoint, uint32_t result);
