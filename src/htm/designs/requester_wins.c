/* The base design: a transaction that is asked for one of its lines aborts. */
#include "htm/engine.h"

static uint64_t priority(const struct transaction *transaction UNUSED, bool writes UNUSED)
{
    return 0;
}

static enum verdict contest(struct transaction *holder, const struct conflict *conflict,
                            uint16_t *reply UNUSED)
{
    return lose(holder, conflict);
}

static void contested(struct transaction *requester UNUSED, const struct conflict *conflict UNUSED)
{
    fatal("a transaction has replied to a request, although the requester always wins");
}

const struct arbiter requester_wins_arbiter = {priority, contest, contested};
