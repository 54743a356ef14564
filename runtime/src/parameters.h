/* What the runtime knows of the machine and the design that it runs under.
 *
 * The values are set before `main`. Until then they are zero, which means "take the lock". */
#pragma once

#include <stdbool.h>

#define LINE_SIZE 64

/* Every transaction reads these, so they share their line with nothing that is written. */
struct parameters {
    _Alignas(LINE_SIZE) _Atomic unsigned max_attempts; /* 0 never speculates */
    unsigned contexts;
    bool has_rtm;
    bool simulated;
};

__attribute__((visibility("hidden"))) extern struct parameters htmrt_parameters;

/* Asks again for what depends on the design, which may change where the measured region begins. */
void htmrt_refresh_parameters(void);
