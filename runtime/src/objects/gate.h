/* The gate, which every attempt passes, and which a thread closes in order to be alone.
 *
 * While it is open, its word says which protocol is in force. A hardware attempt reads the word, so
 * closing the gate aborts it. A software attempt announces itself, and is waited for. The
 * announcement carries an epoch, which tells when memory can be reclaimed. */
#pragma once

#include "objects/thread.h"

enum protocol {
    GATE_CLOSED,
    PROTOCOL_SOFTWARE,
    PROTOCOL_HARDWARE = MODE_DIRECT, /* these two are the mode of a first attempt */
    PROTOCOL_HYBRID = MODE_IN_PLACE,
    PROTOCOL_EXCLUSIVE, /* hardware alone is wanted, but the design is not known yet */
    PROTOCOL_MISSING,   /* it is wanted, and there is none */
};

struct gate {
    _Alignas(LINE_SIZE) _Atomic uint64_t word;
    _Alignas(LINE_SIZE) _Atomic uint64_t epoch;
};

HIDDEN extern struct gate htmrt_gate;

/* Returns once the gate has been seen open. */
enum protocol htmrt_gate_wait(void);

static inline void gate_leave(struct object_thread *self)
{
    atomic_store_explicit(&self->entered, 0, memory_order_release);
}

/* The protocol and the settings hold until `gate_leave`. */
static inline enum protocol gate_enter(struct object_thread *self)
{
    for (;;) {
        self->entered = htmrt_gate.epoch;
        enum protocol protocol = htmrt_gate.word;
        if (protocol != GATE_CLOSED)
            return protocol;
        gate_leave(self);
        htmrt_gate_wait();
    }
}

/* Returns when no other thread is inside, with the protocol that was in force. */
enum protocol htmrt_gate_close(void);
void htmrt_gate_open(enum protocol protocol);
