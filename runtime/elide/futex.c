#include "futex.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static int futex(_Atomic uint32_t *word, int operation, uint32_t value,
                 const struct timespec *deadline)
{
    int saved = errno;
    long result = syscall(SYS_futex, word, operation | FUTEX_PRIVATE_FLAG, value, deadline, NULL,
                          FUTEX_BITSET_MATCH_ANY);
    int error = result < 0 ? errno : 0;
    errno = saved;
    return error;
}

int futex_wait(_Atomic uint32_t *word, uint32_t value, const struct patience *patience)
{
    const struct timespec *deadline = patience->deadline;
    if (deadline && !deadline_is_valid(deadline))
        return EINVAL;
    if (deadline && deadline->tv_sec < 0)
        return ETIMEDOUT;
    int clock = patience->clock == CLOCK_REALTIME ? FUTEX_CLOCK_REALTIME : 0;
    return futex(word, FUTEX_WAIT_BITSET | clock, value, deadline) == ETIMEDOUT ? ETIMEDOUT : 0;
}

void futex_wake(_Atomic uint32_t *word, int threads)
{
    futex(word, FUTEX_WAKE, threads, NULL);
}
