#include "objects/settings.h"

#include "objects/attempt.h"

#include <htmrt/htmrt.h>

#pragma weak htm_roi_begin

enum {
    MAX_ATTEMPTS = 1000000,
    MAX_BACKOFF = 30,
};

struct object_settings htmrt_object_settings = {{
    [HTM_OBJECTS_HARDWARE_ATTEMPTS] = 3,
    [HTM_OBJECTS_SOFTWARE_ATTEMPTS] = 256,
    [HTM_OBJECTS_PATIENCE] = 64,
    [HTM_OBJECTS_HARDWARE_BACKOFF] = 14,
    [HTM_OBJECTS_SOFTWARE_BACKOFF] = 8,
    [HTM_OBJECTS_HYBRID_BACKOFF] = 10,
    [HTM_OBJECTS_RECLAIM] = true,
}};

static const uint32_t maxima[SETTINGS] = {
    [HTM_OBJECTS_MODE] = HTM_OBJECTS_HARDWARE,
    [HTM_OBJECTS_HARDWARE_ATTEMPTS] = MAX_ATTEMPTS,
    [HTM_OBJECTS_TELL_OVERFLOW] = true,
    [HTM_OBJECTS_SOFTWARE_ATTEMPTS] = MAX_ATTEMPTS,
    [HTM_OBJECTS_MANAGER] = HTM_OBJECTS_AGGRESSIVE,
    [HTM_OBJECTS_PATIENCE] = MAX_ATTEMPTS,
    [HTM_OBJECTS_HARDWARE_BACKOFF] = MAX_BACKOFF,
    [HTM_OBJECTS_SOFTWARE_BACKOFF] = MAX_BACKOFF,
    [HTM_OBJECTS_HYBRID_BACKOFF] = MAX_BACKOFF,
    [HTM_OBJECTS_RECLAIM] = true,
};

static _Atomic unsigned set_by_program; /* a bit for each setting */
static _Atomic unsigned design;         /* 0 until it has been learnt */

static enum protocol choose_protocol(void)
{
    bool has_hardware = design & HTM_DESIGN_HYBRID;
    if (setting(HTM_OBJECTS_MODE) == HTM_OBJECTS_HARDWARE)
        return has_hardware ? PROTOCOL_HARDWARE : design ? PROTOCOL_MISSING : PROTOCOL_EXCLUSIVE;
    if (setting(HTM_OBJECTS_MODE) == HTM_OBJECTS_SOFTWARE || !has_hardware)
        return PROTOCOL_SOFTWARE;
    return setting(HTM_OBJECTS_HARDWARE_ATTEMPTS) ? PROTOCOL_HYBRID : PROTOCOL_VISIBLE;
}

/* Nothing counts references while memory is not reclaimed, so there is no way back. */
static bool is_fixed(enum htm_objects_setting which)
{
    return which == HTM_OBJECTS_RECLAIM && !setting(which);
}

static unsigned ask(enum htm_objects_setting which)
{
    if (set_by_program >> which & 1 || is_fixed(which))
        return setting(which);
    return htm_ask(HTM_QUERY_OBJECTS + which, setting(which));
}

void htmrt_objects_learn(void)
{
    if (in_transaction(htmrt_self))
        htmrt_misuse("htm_roi_begin was called inside htm_transact");
    unsigned answer = htm_ask(HTM_QUERY_DESIGN, HTM_DESIGN_BASE);
    bool changed = answer != design;
    for (unsigned which = 0; which < SETTINGS; which++)
        changed |= ask(which) != setting(which);
    if (!changed)
        return;

    htmrt_gate_close();
    design = answer;
    for (unsigned which = 0; which < SETTINGS; which++)
        htmrt_object_settings.values[which] = ask(which);
    htmrt_gate_open(choose_protocol());
}

__attribute__((constructor(103))) static void learn_unless_there_is_a_region(void)
{
    if (!htm_roi_begin)
        htmrt_objects_learn();
}

void htm_objects_set(enum htm_objects_setting which, uint64_t value)
{
    if (in_transaction(htmrt_self))
        htmrt_misuse("htm_objects_set was called inside htm_transact");
    if ((unsigned)which >= SETTINGS)
        htmrt_misuse("htm_objects_set was given a setting that does not exist");
    if (value > maxima[which])
        htmrt_misuse("htm_objects_set was given a value past the setting's limit");

    htmrt_gate_close();
    if (value && is_fixed(which))
        htmrt_misuse("HTM_OBJECTS_RECLAIM cannot be turned on again");
    if (which == HTM_OBJECTS_MODE && value == HTM_OBJECTS_HARDWARE &&
        htm_objects_count(HTM_OBJECTS_SOFTWARE_COMMITS) > 0)
        htmrt_misuse("HTM_OBJECTS_HARDWARE must be chosen before any software transaction has run");
    set_by_program |= 1U << which;
    htmrt_object_settings.values[which] = value;
    htmrt_gate_open(choose_protocol());
}
