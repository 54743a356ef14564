/* The loads and stores of instrumented code. The section gives them isolation, so all that they
 * add is the old values for a cancel. */
#include "itm/abi.h"
#include "itm/log.h"

#include <immintrin.h>
#include <string.h>

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and attributes

#define READ(name, type, target)                                                                   \
    ITM_FUNCTION(target type, name, const void *address)                                           \
    {                                                                                              \
        type value;                                                                                \
        memcpy(&value, address, sizeof value);                                                     \
        return value;                                                                              \
    }

#define WRITE(name, type, target)                                                                  \
    ITM_FUNCTION(target void, name, void *address, type value)                                     \
    {                                                                                              \
        log_old_value(address, sizeof value);                                                      \
        memcpy(address, &value, sizeof value);                                                     \
    }

/* The suffixes are hints: after a read, after a write, and for a write. L only logs. */
#define BARRIERS(code, type, target)                                                               \
    READ(_ITM_R##code, type, target)                                                               \
    READ(_ITM_RaR##code, type, target)                                                             \
    READ(_ITM_RaW##code, type, target)                                                             \
    READ(_ITM_RfW##code, type, target)                                                             \
    WRITE(_ITM_W##code, type, target)                                                              \
    WRITE(_ITM_WaR##code, type, target)                                                            \
    WRITE(_ITM_WaW##code, type, target)                                                            \
    ITM_FUNCTION(void, _ITM_L##code, const void *address)                                          \
    {                                                                                              \
        log_old_value(address, sizeof(type));                                                      \
    }

// NOLINTEND(bugprone-macro-parentheses)

BARRIERS(U1, uint8_t, )
BARRIERS(U2, uint16_t, )
BARRIERS(U4, uint32_t, )
BARRIERS(U8, uint64_t, )
BARRIERS(F, float, )
BARRIERS(D, double, )
BARRIERS(E, long double, )
BARRIERS(CF, _Complex float, )
BARRIERS(CD, _Complex double, )
BARRIERS(CE, _Complex long double, )
BARRIERS(M64, __m64, )
BARRIERS(M128, __m128, )
BARRIERS(M256, __m256, __attribute__((target("avx"))))

ITM_FUNCTION(void, _ITM_LB, const void *address, size_t size)
{
    log_old_value(address, size);
}

/* GCC uses the results of these as it does those of the functions that they stand for. */
#define COPY(function, source, destination, logs)                                                  \
    ITM_FUNCTION(void *, _ITM_##function##source##destination, void *to, const void *from,         \
                 size_t size)                                                                      \
    {                                                                                              \
        if (logs)                                                                                  \
            log_old_value(to, size);                                                               \
        return memmove(to, from, size);                                                            \
    }

/* Each side is transactional (t) or not (n). */
#define COPIES_TO_SHARED(function, source)                                                         \
    COPY(function, source, Wt, true)                                                               \
    COPY(function, source, WtaR, true)                                                             \
    COPY(function, source, WtaW, true)

#define COPIES_FROM_SHARED(function, source)                                                       \
    COPY(function, source, Wn, false)                                                              \
    COPIES_TO_SHARED(function, source)

#define COPIES(function)                                                                           \
    COPIES_TO_SHARED(function, Rn)                                                                 \
    COPIES_FROM_SHARED(function, Rt)                                                               \
    COPIES_FROM_SHARED(function, RtaR)                                                             \
    COPIES_FROM_SHARED(function, RtaW)

COPIES(memcpy)
COPIES(memmove)

#define FILL(name)                                                                                 \
    ITM_FUNCTION(void *, name, void *to, int byte, size_t size)                                    \
    {                                                                                              \
        log_old_value(to, size);                                                                   \
        return memset(to, byte, size);                                                             \
    }

FILL(_ITM_memsetW)
FILL(_ITM_memsetWaR)
FILL(_ITM_memsetWaW)
