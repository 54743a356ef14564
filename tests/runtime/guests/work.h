/* Work of a known length, for guests that must spend time without touching memory. */
#pragma once

/* Runs `instructions` instructions, which must be an even number above 0. */
static inline void work(unsigned long instructions)
{
    __asm__ volatile("1: sub $2, %0; jnz 1b" : "+r"(instructions) : : "cc", "memory");
}
