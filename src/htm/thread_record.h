/* What the transaction engine keeps for a thread, and so goes with it from one context to another.
 * It starts zeroed. */
#pragma once

#include "base/observer.h"

struct thread_record {
    enum phase phase;
    unsigned sections;     /* the irrevocable ones that it is in */
    bool concurrent;       /* the outermost of those began beside other transactions */
    unsigned locked_depth; /* the nesting of a transaction that has turned irrevocable */
    bool has_token;
    bool has_undo_log;
    unsigned aborts;       /* since it last finished a section */
    cycle_t section_began; /* its first attempt's start */
};
