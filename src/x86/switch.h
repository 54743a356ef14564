/* The two doors between the simulator and translated code. Private to the translator. */
#pragma once

/* Offsets in struct x86_cpu, for switch.S. host.c checks them. */
#define CPU_YMM         0
#define CPU_GPR         512
#define CPU_MXCSR       672
#define CPU_X87         676
#define CPU_SELF        784
#define CPU_HOST_STACK  792
#define CPU_RESUME      800
#define CPU_SCRATCH     808
#define CPU_X87_IN_HOST 828

#ifndef __ASSEMBLER__
#include "x86/cpu.h"

/* Loads the guest's registers and jumps to `cpu->resume`. The GS base must be `cpu`. */
void x86_enter(struct x86_cpu *cpu);

/* Translated code jumps here. It saves the guest's registers and returns from `x86_enter`. The
 * status flags are not its business: translated code saves those where they are live. */
void x86_leave(void);
#endif
