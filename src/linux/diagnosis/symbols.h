/* Names for the guest's addresses, and its call stacks, from the ELF files that it has mapped.
 *
 * A `struct symbols` is a picture of the address space at one moment. It reads only those files:
 * it looks for no separate debug information, and never uses the network. */
#pragma once

#include "x86/registers.h"

struct process;
struct symbols;

/* The strings last as long as the `struct symbols`. */
struct location {
    const char *file;   /* without its directory, or NULL if the address is in no ELF file */
    const char *symbol; /* or NULL if none covers the address */
    uint64_t offset;    /* from the symbol, or else the address within the file */
};

struct stack_frame {
    uint64_t address;
    bool is_return_address; /* so the instruction of interest is the one before it */
};

struct symbols *symbols_open(struct process *process);
void symbols_close(struct symbols *symbols);

struct location symbols_locate(struct symbols *symbols, uint64_t address);

/* As much as is known, as in "main (bank.c:12)" and "0x4040 (accounts+0x10)". The caller frees it.
 */
char *symbols_name_code(struct symbols *symbols, uint64_t address);
char *symbols_name_data(struct symbols *symbols, uint64_t address);

/* Unwinds a stack, from the innermost frame. Returns how many frames it found, at least one. */
size_t symbols_unwind(struct symbols *symbols, const struct x86_registers *registers,
                      struct stack_frame *frames, size_t room);
