/* What the two coherence controllers share. Each is a table with a row for every pair of state and
 * event that can occur. A pair that is not listed stops the run and is named. */
#pragma once

#include "memory/message.h"

#define PROTOCOL_MAX_STATES 16
#define PROTOCOL_MAX_EVENTS 24

struct protocol {
    const char *name;
    const char *const *state_names;
    unsigned state_count;
    const char *const *event_names;
    unsigned event_count;
    bool (*has_row)(unsigned state, unsigned event);
};

/* How often each row has been taken. */
struct protocol_coverage {
    uint64_t hits[PROTOCOL_MAX_STATES][PROTOCOL_MAX_EVENTS];
};

__attribute__((noreturn)) void protocol_missing_row(const struct protocol *protocol, unsigned state,
                                                    unsigned event, line_t line, cycle_t now);
