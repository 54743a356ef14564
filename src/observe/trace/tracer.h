/* Draws the measured region as a timeline, with a track for each hardware context.
 *
 * A track has a span for each attempt, and one for each phase but idling and ordinary code. A phase
 * is cut where an attempt begins or ends, so spans always nest. Each is written when it ends. */
#pragma once

#include "base/observer.h"
#include "config/config.h"
#include "observe/inspector.h"
#include "observe/trace/trace_file.h"

struct tracer;

/* Nothing is written before the guest has run. `config` and `program` must outlive it. */
struct tracer *tracer_create(const struct config *config, const char *program,
                             const struct trace_options *options, struct inspector *inspector,
                             struct observers *observers);

/* Ends the file, once measuring has stopped. Returns the cycle at which it reached its size limit,
 * or CYCLE_NEVER. */
cycle_t tracer_finish(struct tracer *tracer);

void tracer_destroy(struct tracer *tracer); /* or NULL */
