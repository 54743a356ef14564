/* Looks at the machine for an observer. Unlike the accesses of os.h, these conflict with nothing
 * and leave no trace. */
#pragma once

#include "core/multicore.h"

/* While a context reports the start or the end of an attempt, a section or an early commit, these
 * are still the registers of that moment, with RIP at the instruction that is under way. */
const struct x86_registers *inspect_registers(const struct multicore *multicore, unsigned context);

/* NO_LINE if the address is not mapped. */
line_t inspect_line(const struct multicore *multicore, uint64_t address);

/* The bytes from `address` to the end of its page, or NULL if it is not mapped. */
const uint8_t *inspect_memory(const struct multicore *multicore, uint64_t address);

/* The bytes from `address` to the end of its line as the context sees them, with the stores of its
 * transaction. NULL if the address is not mapped. */
const uint8_t *inspect_bytes(const struct multicore *multicore, unsigned context, uint64_t address);

/* For a `struct call_watcher`. */
unsigned inspect_context_of(const struct x86_cpu *cpu);
void inspect_watch_stack(struct multicore *multicore, unsigned context, uint64_t address);
