/* Signal frames and the alternate stack, laid out as in Linux for x86-64, so that handlers can read
 * and change the interrupted context and unwinders can step through it. */
#pragma once

#include "linux/signals/signals.h"

#define MIN_SIGNAL_STACK_BYTES 2048

/* Saves the thread's state and `mask` on its stack, and sets it to enter the handler. Returns false
 * and leaves the registers alone if the frame cannot be written. */
bool frame_push(struct thread *thread, const struct signal_action *action, const siginfo_t *info,
                signal_set mask);

/* Restores what a returning handler leaves on the stack. Returns false and changes nothing if that
 * is not a valid frame. */
bool frame_pop(struct thread *thread);

/* The alternate stack as `sigaltstack` reports and sets it. Setting returns 0 or minus an errno. */
struct signal_stack alternate_stack_get(struct thread *thread);
int alternate_stack_set(struct thread *thread, struct signal_stack stack);
