#include "memory/protocol.h"

#include <inttypes.h>

void protocol_missing_row(const struct protocol *protocol, unsigned state, unsigned event,
                          line_t line, cycle_t now)
{
    fatal("the %s protocol has no row for event \"%s\" in state \"%s\" "
          "(physical address 0x%" PRIx64 ", cycle %" PRIu64 ")",
          protocol->name, protocol->event_names[event], protocol->state_names[state],
          line << LINE_SHIFT, now);
}
