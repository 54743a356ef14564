/* The object library's settings. They change only while the gate is closed.
 *
 * A program that marks a measured region keeps the defaults, and does without the hardware, until
 * the region begins. So its set-up is the same under every design. */
#pragma once

#include "objects/thread.h"

enum {
    SETTINGS = HTM_OBJECTS_RECLAIM + 1
};

struct object_settings {
    _Alignas(LINE_SIZE) _Atomic uint32_t values[SETTINGS];
};

HIDDEN extern struct object_settings htmrt_object_settings;

static inline unsigned setting(enum htm_objects_setting which)
{
    return atomic_load_explicit(&htmrt_object_settings.values[which], memory_order_relaxed);
}
