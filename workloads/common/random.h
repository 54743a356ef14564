/* Random numbers in independent streams.
 *
 * Each item of work draws from a stream of its own, so it is the same whichever thread does it. */
#pragma once

#include <stdint.h>

struct random {
    uint64_t state;
};

/* The stream for making the input. Items of work use their own numbers, from 0 up. */
#define INPUT_STREAM UINT64_MAX

/* SplitMix64's finaliser: a one-to-one hash. */
static inline uint64_t scramble(uint64_t value)
{
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
}

static inline struct random random_stream(uint64_t seed, uint64_t stream)
{
    return (struct random){scramble(scramble(seed) + stream)};
}

static inline uint64_t random_next(struct random *random)
{
    return scramble(random->state += 0x9e3779b97f4a7c15);
}

/* The stream as it will be after `draws` more. It is the cheap way to give an item its numbers. */
static inline struct random random_skip(struct random random, uint64_t draws)
{
    return (struct random){random.state + draws * 0x9e3779b97f4a7c15};
}

/* From 0 to `limit` - 1. */
static inline uint64_t random_below(struct random *random, uint64_t limit)
{
    return ((unsigned __int128)random_next(random) * limit) >> 64;
}
