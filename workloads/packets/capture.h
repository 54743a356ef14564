/* The input of `packets`: a file of fragments, in which several messages at a time are interleaved
 * and each one's fragments are out of order.
 *
 * The file has no name, so nothing is left behind. It is mapped, but none of its pages is touched.
 */
#pragma once

#include "common/random.h"

#include <stddef.h>

enum {
    MAX_FRAGMENTS = 8,
    MAX_PAYLOAD_WORDS = 16
};

struct fragment {
    uint32_t message;
    uint8_t position; /* in its message, from 0 */
    uint8_t count;    /* of fragments in its message */
    uint16_t words;
    uint64_t payload[]; /* text, in the letters a to d */
};

struct capture {
    const struct fragment *first;
    uint64_t fragments;
    uint64_t checksum; /* the sum of `message_checksum` over the messages */
};

struct capture capture_create(uint64_t messages, uint64_t interleave, uint64_t seed);

static inline const struct fragment *fragment_after(const struct fragment *fragment)
{
    return (const struct fragment *)&fragment->payload[fragment->words];
}

uint64_t message_checksum(uint64_t message, const uint64_t *text, size_t words);
