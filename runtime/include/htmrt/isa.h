/* The instructions and status bits that htmsim's designs add to RTM, for writing your own handlers.
 *
 * Each is the 7-byte instruction `ud1 DISP(%rax), %eax` (0F B9 80 and a 32-bit DISP), where DISP is
 * HTM_ISA_BASE plus a code below. Operands are in RDI, RSI and RDX, and a result is in RAX. On a
 * real CPU, and under a design that lacks it, the instruction raises SIGILL: ask HTM_QUERY_DESIGN
 * first. docs/instructions.md describes each one. */
#ifndef HTMRT_ISA_H
#define HTMRT_ISA_H

#include <stdint.h>

#define HTM_ISA_BASE 0x48544900 /* "HTI" */

enum htm_instruction {
    HTM_XEND_RESULT = 0x01,  /* cit, coo, lazy-irr */
    HTM_IXBEGIN = 0x02,      /* cit */
    HTM_TOKEN_BEGIN = 0x03,  /* lazy-irr */
    HTM_XBEGIN_POWER = 0x04, /* power, power-plus */
    HTM_XLOCK = 0x05,        /* coo */
    HTM_XTOUCH = 0x06,       /* pftouch */
    HTM_XLOG = 0x07,         /* logtm */
    HTM_XUNDONE = 0x08,      /* logtm */

    /* hybrid */
    HTM_XBA = 0x10,
    HTM_XBS = 0x11,
    HTM_XC = 0x12,
    HTM_XA = 0x13,
    HTM_LDX = 0x14,
    HTM_STX = 0x15,
    HTM_LDR = 0x16,
    HTM_STR = 0x17,
    HTM_SSTATE = 0x18,
    HTM_RSTATE = 0x19,
    HTM_XHAND = 0x1a
};

/* What htm_xend returns. */
enum htm_ending {
    HTM_END_COMMITTED = 0, /* a speculative transaction, or an inner level of any */
    HTM_END_UNLOCKED = 1,  /* an irrevocable one that did not take the fallback lock */
    HTM_END_LOCKED = 2     /* one that did, which the caller must now release */
};

/* Bits of the abort status. After a page fault, bits 8 to 63 are those of the address, so test
 * HTM_STATUS_PAGE_FAULT before any bit above these two. */
#define HTM_STATUS_PAGE_FAULT      0x40 /* pftouch */
#define HTM_STATUS_FAULT_WRITE     0x80
#define HTM_STATUS_ADDRESS(status) ((uint64_t)(status) & ~(uint64_t)0xff)

#define HTM_STATUS_POWER 0x100 /* power-plus: the conflict was with a power transaction */

/* sok: the hardware context of the transaction that won the conflict, or -1. */
#define HTM_STATUS_KILLER_SHIFT   9
#define HTM_STATUS_KILLER(status) ((int)((status) >> HTM_STATUS_KILLER_SHIFT & 0x1ff) - 1)

/* What htm_xbegin and htm_xbegin_power return when the transaction has started. */
#define HTM_STARTED UINT64_C(0xffffffff)

/* A record of LogTM's undo log: a line as it was, and its address. */
struct htm_undo_record {
    uint64_t old[8];
    uint64_t address;
};

#define HTM_INLINE static __inline__ __attribute__((always_inline))

#define HTM_EXECUTE(code, first, second, third)                                                    \
    __extension__({                                                                                \
        uint64_t htm_result_;                                                                      \
        __asm__ __volatile__("ud1 %c1(%%rax), %%eax"                                               \
                             : "=a"(htm_result_)                                                   \
                             : "i"(HTM_ISA_BASE + (code)), "D"((uint64_t)(first)),                 \
                               "S"((uint64_t)(second)), "d"((uint64_t)(third))                     \
                             : "memory");                                                          \
        htm_result_;                                                                               \
    })

#define HTM_EXECUTE_ALONE(code)                                                                    \
    __extension__({                                                                                \
        uint64_t htm_result_;                                                                      \
        __asm__ __volatile__("ud1 %c1(%%rax), %%eax"                                               \
                             : "=a"(htm_result_)                                                   \
                             : "i"(HTM_ISA_BASE + (code))                                          \
                             : "memory");                                                          \
        htm_result_;                                                                               \
    })

/* RTM's own `xbegin`, but with all 64 bits of the status. It works on any CPU with RTM. */
HTM_INLINE uint64_t htm_xbegin(void)
{
    uint64_t status = HTM_STARTED;
    __asm__ __volatile__("xbegin 1f\n1:" : "+a"(status) : : "memory");
    return status;
}

/* `xend` with a result. It also ends a transaction that has turned irrevocable. */
HTM_INLINE enum htm_ending htm_xend(void)
{
    return (enum htm_ending)HTM_EXECUTE_ALONE(HTM_XEND_RESULT);
}

/* Starts a concurrent irrevocable transaction. If it must commit early, it writes 1 to `lock`. */
HTM_INLINE void htm_ixbegin(volatile uint64_t *lock)
{
    HTM_EXECUTE(HTM_IXBEGIN, lock, 0, 0);
}

/* Waits for the token, and starts a lazy irrevocable transaction. */
HTM_INLINE void htm_token_begin(void)
{
    HTM_EXECUTE_ALONE(HTM_TOKEN_BEGIN);
}

/* As htm_xbegin, for a power transaction. */
HTM_INLINE uint64_t htm_xbegin_power(void)
{
    return HTM_EXECUTE_ALONE(HTM_XBEGIN_POWER);
}

/* Reads and returns `*lock`. If that is 0, an overflow will write 1 to it and commit. */
HTM_INLINE uint64_t htm_xlock(volatile uint64_t *lock)
{
    return HTM_EXECUTE(HTM_XLOCK, lock, 0, 0);
}

/* Touches the page of a page fault's status, by a read or a compare-and-swap that changes nothing.
 * If the access is not legal, nothing happens. */
HTM_INLINE void htm_xtouch(uint64_t status)
{
    HTM_EXECUTE(HTM_XTOUCH, status, 0, 0);
}

/* Gives this thread an undo log. After an abort, `handler` runs with the first record in RDI and
 * the end of the last in RSI. It must not use the stack, and ends with HTM_XUNDONE. */
HTM_INLINE void htm_xlog(struct htm_undo_record *log, uint64_t size, void (*handler)(void))
{
    HTM_EXECUTE(HTM_XLOG, log, size, handler);
}

/* ---- Hybrid transactional memory ---- */

/* Begins a transaction in which all accesses are speculative, or only selected ones. */
HTM_INLINE void htm_xba(void)
{
    HTM_EXECUTE_ALONE(HTM_XBA);
}

HTM_INLINE void htm_xbs(void)
{
    HTM_EXECUTE_ALONE(HTM_XBS);
}

/* Commits, and returns HTM_STARTED; or, if the exception flag is set, clears it and returns the
 * abort status. */
HTM_INLINE uint64_t htm_xc(void)
{
    return HTM_EXECUTE_ALONE(HTM_XC);
}

/* Aborts the transaction, if there is one, and clears the exception flag. */
HTM_INLINE void htm_xa(void)
{
    HTM_EXECUTE_ALONE(HTM_XA);
}

/* Speculative (x) and regular (r) accesses of `size` 1, 2, 4 or 8, at a multiple of the size. */
HTM_INLINE uint64_t htm_ldx(const volatile void *address, unsigned size)
{
    return HTM_EXECUTE(HTM_LDX, address, 0, size);
}

HTM_INLINE void htm_stx(volatile void *address, unsigned size, uint64_t value)
{
    HTM_EXECUTE(HTM_STX, address, value, size);
}

HTM_INLINE uint64_t htm_ldr(const volatile void *address, unsigned size)
{
    return HTM_EXECUTE(HTM_LDR, address, 0, size);
}

HTM_INLINE void htm_str(volatile void *address, unsigned size, uint64_t value)
{
    HTM_EXECUTE(HTM_STR, address, value, size);
}

/* Checkpoints the registers, and returns HTM_STARTED. htm_rstate makes it return again, with
 * `result`. As with setjmp, memory that was changed outside a transaction stays changed. */
HTM_INLINE uint64_t htm_sstate(void)
{
    return HTM_EXECUTE_ALONE(HTM_SSTATE);
}

HTM_INLINE __attribute__((noreturn)) void htm_rstate(uint64_t result)
{
    HTM_EXECUTE(HTM_RSTATE, result, 0, 0);
    __builtin_unreachable();
}

/* Names the code that the abort exception jumps to, with the abort status in RDI. The other
 * registers are as they were at the load or store, so it must not assume a usable stack. */
HTM_INLINE void htm_xhand(void (*handler)(void))
{
    HTM_EXECUTE(HTM_XHAND, handler, 0, 0);
}

#endif
