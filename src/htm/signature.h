/* A Bloom signature of lines: it never misses one that was added, and may claim others. Each hash
 * has its own part of the bits. A zeroed struct is a signature that is not in use. */
#pragma once

#include "base/common.h"

struct signature {
    uint64_t *words;
    unsigned hashes;
    unsigned bits_per_hash;
};

void signature_init(struct signature *signature, unsigned bits, unsigned hashes);
void signature_destroy(struct signature *signature);

void signature_add(struct signature *signature, line_t line);
bool signature_may_have(const struct signature *signature, line_t line);
void signature_clear(struct signature *signature);
