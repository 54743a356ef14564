/* The system calls that are fuzzed, and what may be passed to each. */
#pragma once

#include <stddef.h>

enum argument {
    NUMBER, /* small, at an edge, or a few bits */
    SMALL,
    DESCRIPTOR,
    PATH,    /* relative and with no "..", or else an address that can never be mapped */
    NO_PATH, /* of a file that never exists */
    RECORD,  /* the caller's buffer, filled with numbers and with pointers like DATA */
    DATA,    /* that buffer, somewhere in the playground, or a bad address */
    PAGES,   /* an address in the playground, or a bad one */
    LENGTH,  /* cannot reach from the playground to the program, unless it is too long for any range
              */
    BREAK,   /* for brk */
    OWN_ID,  /* this process or one of its threads, or an id that Linux never gives */
    HANDLED, /* a signal whose handler does nothing */
    UNSENT,  /* a signal that is never sent, so its handler may be anything */
    SET_SIZE, /* mostly that of a set of signals */
    RESOURCE, /* any but CPU time, whose limit would rightly kill the fuzzer */
    OPEN_FLAGS,
    AT_FLAGS,
    MAP_FLAGS,
    FCNTL_COMMAND,
    IOCTL_REQUEST,
    UNIX_FAMILY,
    CONNECTED_TYPE, /* of a socket that cannot be sent to another address */
    ZERO,
};

struct call_shape {
    long number;
    enum argument arguments[6]; /* those left out are NUMBER */
};

extern const struct call_shape call_shapes[];
extern const size_t call_shape_count;
