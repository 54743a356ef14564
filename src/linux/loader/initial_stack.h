/* The stack that a program starts with: its arguments, its environment and the auxiliary vector.
 * There is no vDSO, so that every look at a clock is a system call. */
#pragma once

#include "linux/loader/program.h"

/* The room that the arguments and the environment take. */
uint64_t initial_stack_argument_bytes(const struct program *program);

/* Writes the stack of a program that is mapped, and records its start and its auxiliary vector in
 * `running`. Returns false if memory runs out. */
bool initial_stack_build(struct thread *thread, const struct program *program,
                         struct running_program *running);
