/* Seeded random numbers (SplitMix64), the same on every host. Each user keeps its own stream, so
 * that one drawing more numbers does not disturb another. */
#pragma once

#include <stdint.h>

struct random {
    uint64_t state;
};

static inline uint64_t random_next(struct random *random)
{
    uint64_t value = random->state += UINT64_C(0x9e3779b97f4a7c15);
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

/* The users of the run's seed. */
enum {
    STREAM_MEMORY_JITTER,
    STREAM_NETWORK_JITTER,
    STREAM_INJECTION, /* plus the context's number */
};

/* Streams of one seed are unrelated to each other. */
static inline struct random random_stream(uint64_t seed, uint64_t stream)
{
    struct random random = {seed};
    random.state = random_next(&random) ^ stream;
    random.state = random_next(&random);
    return random;
}

/* A number from 0 to `bound` - 1. */
static inline uint64_t random_below(struct random *random, uint64_t bound)
{
    return (uint64_t)(((unsigned __int128)random_next(random) * bound) >> 64);
}
