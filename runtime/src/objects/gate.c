#include "objects/gate.h"

#include "spin.h"

struct gate htmrt_gate = {.word = PROTOCOL_SOFTWARE, .epoch = 1};

__attribute__((constructor(101))) static void declare_gate(void)
{
    HTM_MARK(HTM_MARK_DECLARE_LOCK, &htmrt_gate.word);
}

enum protocol htmrt_gate_wait(void)
{
    enum protocol protocol;
    while ((protocol = htmrt_gate.word) == GATE_CLOSED) {
        HTM_MARK(HTM_MARK_WAIT_BEGIN, 0);
        htmrt_spin_while(&htmrt_gate.word, GATE_CLOSED);
        HTM_MARK(HTM_MARK_WAIT_END, 0);
    }
    return protocol;
}

enum protocol htmrt_gate_close(void)
{
    uint64_t protocol;
    do
        protocol = htmrt_gate_wait();
    while (!atomic_compare_exchange_strong(&htmrt_gate.word, &protocol, GATE_CLOSED));

    HTM_MARK(HTM_MARK_WAIT_BEGIN, 0);
    FOR_EACH_THREAD (other)
        for (uint64_t epoch; (epoch = other->entered);)
            htmrt_spin_while(&other->entered, epoch);
    HTM_MARK(HTM_MARK_WAIT_END, 0);
    return protocol;
}

void htmrt_gate_open(enum protocol protocol)
{
    htmrt_gate.word = protocol;
}
