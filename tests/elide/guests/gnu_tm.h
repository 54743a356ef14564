/* GCC's transactions, in words that clang-format and clang-tidy can read. */
#pragma once

#ifdef __clang__
#define ATOMIC
#define ATOMIC_OUTER
#define RELAXED
#define CANCEL       __builtin_trap()
#define CANCEL_OUTER __builtin_trap()
#define SAFE
#define PURE
#define MAY_CANCEL_OUTER
#else
// clang-format off
#define ATOMIC           __transaction_atomic
#define ATOMIC_OUTER     __transaction_atomic [[outer]]
#define RELAXED          __transaction_relaxed
#define CANCEL           __transaction_cancel
#define CANCEL_OUTER     __transaction_cancel [[outer]]
#define SAFE             __attribute__((transaction_safe))
#define PURE             __attribute__((transaction_pure))
#define MAY_CANCEL_OUTER __attribute__((transaction_may_cancel_outer))
// clang-format on
#endif

/* Beginning a block is like `setjmp`, so each is kept away from its caller's variables. */
#define APART __attribute__((noinline))
