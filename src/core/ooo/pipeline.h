/* The out-of-order core.
 *
 * Native code cannot pass a load without its value, so the *front end* runs the guest early, on
 * private copies of lines whose values it takes from memory without waiting. The *window* then
 * times the trace that this leaves, by its dependences, and asks the cache for lines as their
 * addresses become known. A load really happens when it retires, and is compared with the value
 * that the front end used. If they differ, everything from the load on is squashed and runs again.
 * A store really happens when it leaves the store queue. That is x86-TSO.
 *
 * For a special or locked instruction, a fault or an interrupt, the pipeline drains and hands the
 * context back to the in-order code. */
#pragma once

#include "core/context.h"

/* How far a pipeline may run ahead, which bounds the stores that it must be able to take back. */
#define PIPELINE_MAX_LOOKAHEAD 64

void pipeline_create(struct context *context);
void pipeline_destroy(struct pipeline *pipeline); /* which may be NULL */

/* Runs until it hands back a stop or has to wait, and returns as a handler does. */
bool pipeline_run(struct context *context);

/* Something that it asked for may have come, or will have after `delay` cycles. */
void pipeline_look_again(struct context *context, cycle_t delay);

/* The cache is losing the line that the slot `index` of the permit table has leased. */
void pipeline_forget_line(struct context *context, size_t index, line_t line);

/* Discards the instructions that have not retired, so that the registers are exact. */
void pipeline_squash(struct context *context);

/* Also discards a transaction's queued stores. If the caller is about to replace the registers,
 * they are not worked out. */
void pipeline_abort(struct context *context, bool replaces_registers);

/* These are for moments when the OS could run. */

/* Squashes, and makes the queued stores at once. There must be no transaction. */
void pipeline_flush(struct context *context);

/* Ends all that relies on a range of pages. */
void pipeline_shoot_down(struct context *context, uint64_t start, uint64_t length);
