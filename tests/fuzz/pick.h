#pragma once

#include "base/common.h"
#include "base/random.h"

#define PICK(random, array) ((array)[random_below(random, COUNT_OF(array))])

static inline bool one_in(struct random *random, uint64_t count)
{
    return random_below(random, count) == 0;
}
