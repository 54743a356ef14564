/* The exceptions, other than page faults, that a user program can raise. */
#pragma once

/* The values are the vector numbers. */
enum x86_exception {
    X86_DIVIDE_ERROR = 0,
    X86_DEBUG = 1,
    X86_BREAKPOINT = 3,
    X86_INVALID_OPCODE = 6,
    X86_GENERAL_PROTECTION = 13,
    X86_X87_ERROR = 16,
    X86_SIMD_ERROR = 19,
};
