/* The designs of htmsim. A run has a set of them, which HTM_QUERY_DESIGN gives. */
#ifndef HTMRT_DESIGNS_H
#define HTMRT_DESIGNS_H

enum htm_design {
    HTM_DESIGN_BASE = 1 << 0, /* adds nothing: every other design is a change to it */
    HTM_DESIGN_LOCK = 1 << 1,
    HTM_DESIGN_CIT = 1 << 2,
    HTM_DESIGN_LAZY_IRR = 1 << 3,
    HTM_DESIGN_POWER = 1 << 4,
    HTM_DESIGN_POWER_PLUS = 1 << 5,
    HTM_DESIGN_LOGTM = 1 << 6,
    HTM_DESIGN_PFTOUCH = 1 << 7,
    HTM_DESIGN_SUSPENDED = 1 << 8,
    HTM_DESIGN_PREFAULT = 1 << 9,
    HTM_DESIGN_COO = 1 << 10,
    HTM_DESIGN_PLEASE = 1 << 11,
    HTM_DESIGN_FASTM_ABORT = 1 << 12,
    HTM_DESIGN_HOURGLASS = 1 << 13,
    HTM_DESIGN_SOK = 1 << 14,
    HTM_DESIGN_HYBRID = 1 << 15
};

#endif
