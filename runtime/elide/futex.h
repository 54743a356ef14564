/* Sleeping in the kernel, for as long as the caller's patience lasts. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

struct patience {
    bool waits;
    clockid_t clock;
    const struct timespec *deadline; /* or NULL */
};

#define FOR_EVER               (&(const struct patience){.waits = true})
#define NOT_AT_ALL             (&(const struct patience){.waits = false})
#define UNTIL(clock, deadline) (&(const struct patience){true, clock, deadline})

static inline bool clock_is_supported(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

static inline bool deadline_is_valid(const struct timespec *deadline)
{
    return deadline->tv_nsec >= 0 && deadline->tv_nsec < 1000000000;
}

/* Sleeps if the word holds `value`. Returns ETIMEDOUT, EINVAL for a bad deadline, or else 0, which
 * may be for no reason. Neither call changes errno. */
int futex_wait(_Atomic uint32_t *word, uint32_t value, const struct patience *patience);
void futex_wake(_Atomic uint32_t *word, int threads);
