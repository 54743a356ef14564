/* Serialise on killer. Each hardware context has a flag that is up while it makes an attempt. A
 * thread lowers its own before it waits for anything, so no two can wait for each other. */
#pragma once

#include <stdint.h>

void htmrt_raise_own_flag(void);
void htmrt_lower_own_flag(void); /* harmless if it is down */

/* Returns once the attempt that an abort status names has ended. */
void htmrt_wait_for_killer(uint64_t status);
