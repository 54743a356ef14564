/* The gate, which every attempt passes, and which a thread closes in order to be alone.
 *
 * While it is open, its word says which protocol is in force. A hardware attempt reads the word, so
 * closing the gate aborts it. A software attempt announces itself, and is waited for. The
 * announcement carries an epoch, which tells when memory can be reclaimed. */
#pragma once

#include "objects/thread.h"

/* Only the first two equal a mode, so one comparison tells that a thread can start in hardware. */
enum protocol {
    PROTOCOL_HARDWARE = MODE_READY_DIRECT,
    PROTOCOL_HYBRID = MODE_READY_IN_PLACE,
    GATE_CLOSED = MODE_EXCLUSIVE + 1,
    PROTOCOL_SOFTWARE,
    PROTOCOL_VISIBLE,   /* hybrid, with no attempts in hardware */
    PROTOCOL_EXCLUSIVE, /* hardware alone is wanted, but the design is not known yet */
    PROTOCOL_MISSING,   /* it is wanted, and there is none */
};

static inline bool starts_in_hardware(enum protocol protocol)
{
    return protocol < GATE_CLOSED;
}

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
