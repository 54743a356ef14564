/* What a thread needs to cancel a block without the hardware's help.
 *
 * A scope is a block that may be cancelled in this way. While one is open, stores keep the old
 * values, and memory is not freed. The log ends with the outermost block, scope or not. */
#pragma once

#include "itm/checkpoint.h"

#include <stdbool.h>
#include <stddef.h>

/* Either function may be NULL. */
struct action {
    void (*on_commit)(void *argument);
    void (*on_cancel)(void *argument);
    void *argument;
};

/* The nesting depth of the innermost scope, or 0 if there is none. */
unsigned log_scope_depth(void);

void log_open_scope(unsigned depth, const struct checkpoint *checkpoint);

/* Leaves what the innermost scope did to the scope around it. */
void log_close_scope(void);

/* Undoes and closes the innermost scope, and returns where it began. */
struct checkpoint log_cancel_scope(void);

/* Comes before a store. It does nothing outside a scope. */
void log_old_value(const void *address, size_t size);

void log_action(struct action action);

/* For an `on_cancel` function: whether the same cancel has this action still to come. */
bool log_will_cancel(void (*on_cancel)(void *), const void *argument);

/* Runs the `on_commit` functions in order, once the outermost block has ended. */
void log_commit(void);
