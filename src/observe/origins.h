/* Names a transaction after the line that began it.
 *
 * That is seldom the line of its `xbegin`, which sits in a function such as `htm_begin` or the
 * program's own `lock`. Such a wrapper gives itself away by returning while the transaction runs,
 * so it needs neither a known name nor a symbol. Until that has been seen, an origin keeps several
 * frames, and its name can still change. */
#pragma once

#include "base/table.h"
#include "observe/inspector.h"

#define ORIGIN_FRAMES 8

struct origin {
    struct {
        const struct code *codes[ORIGIN_FRAMES]; /* innermost first, and then NULL */
    } key;
};

/* What a thread keeps from the beginning of a transaction or section to its end. */
struct origin_frames {
    struct call_frame frames[ORIGIN_FRAMES];
    unsigned count;
};

struct origins {
    struct inspector *inspector;
    struct table table;
};

void origins_init(struct origins *origins, struct inspector *inspector);
void origins_destroy(struct origins *origins);

const struct origin *origins_begin(struct origins *origins, unsigned context,
                                   struct origin_frames *frames);

/* `finished` is false if the transaction was cut off, by an abort or an early commit. */
void origins_end(struct origins *origins, unsigned context, const struct origin_frames *frames,
                 bool finished);

/* The best that is known so far. */
const struct code *origin_code(const struct origin *origin);
