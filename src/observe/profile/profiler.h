/* Works out where a program's transactions lose their time, and why.
 *
 * Every wasted cycle of the measured region goes to one transaction and to one finding. It needs
 * the accesses of transactions to be logged. */
#pragma once

#include "base/observer.h"
#include "config/config.h"
#include "observe/inspector.h"

#include <jansson.h>

struct profiler;

struct profiler *profiler_create(const struct config *config, struct inspector *inspector,
                                 struct observers *observers);

/* The `profile` of the statistics file. Call it once measuring has stopped. */
json_t *profiler_result(const struct profiler *profiler);

void profiler_destroy(struct profiler *profiler); /* or NULL */
