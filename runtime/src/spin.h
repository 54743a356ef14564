/* Waiting for another thread.
 *
 * Under htmsim a wait only rereads one word, which lets the simulator skip over it. Where the other
 * thread may be waiting for a CPU, the wait also gives up its own now and then. */
#pragma once

#include <stdint.h>

/* Counts the calling thread, until it exits, among those that wait or are waited for. */
void htmrt_spin_enrol(void);

/* Returns once `word` has been seen to hold something else. Orders no other access. */
void htmrt_spin_while(const _Atomic uint64_t *word, uint64_t value);
