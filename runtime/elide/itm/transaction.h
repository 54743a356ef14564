/* __transaction_atomic and __transaction_relaxed blocks, as sections on one lock.
 *
 * A block runs its uninstrumented code where it can. A cancel there aborts the transaction, which
 * then runs the instrumented code, with the log of log.h. So does a block that may cancel in a
 * section that the hardware cannot undo. */
#pragma once

#include "side_lock.h"

__attribute__((visibility("hidden"))) extern struct side_lock transaction_lock;
