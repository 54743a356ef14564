/* What transactions promise to each other, and to code outside them. */
#include "litmus/guests/litmus.h"

#include <htmrt/htmrt.h>
#include <immintrin.h>

/* One attempt in hardware. If it aborts, `otherwise` runs. */
#define ATTEMPT(otherwise, ...)                                                                    \
    do {                                                                                           \
        if (_xbegin() == _XBEGIN_STARTED) {                                                        \
            __VA_ARGS__;                                                                           \
            _xend();                                                                               \
        } else {                                                                                   \
            otherwise;                                                                             \
        }                                                                                          \
    } while (0)

/* A section of the runtime. It may take the lock, and then is isolated only from other sections. */
#define SECTION(...)                                                                               \
    do {                                                                                           \
        htm_begin();                                                                               \
        __VA_ARGS__;                                                                               \
        htm_end();                                                                                 \
        dawdle();                                                                                  \
    } while (0)

#define ABORTED 8 /* in an outcome */

static void note_abort(void)
{
    observe(0, ABORTED);
    observe(1, ABORTED);
}

static void commit_nothing(void)
{
    ATTEMPT(_mm_mfence(), (void)0);
}

static void observe_x_second(void)
{
    observe(1, x);
}

// clang-format off
THREAD(store_x,               STORE(x, 1))
THREAD(load_x_twice,          LOAD(0, x); LOAD(1, x))
THREAD(load_x_load_y,         LOAD(0, x); LOAD(1, y))
THREAD(attempt_two_stores,    ATTEMPT((void)0, STORE(x, 1); STORE(x, 2)))
THREAD(attempt_x_and_y,       ATTEMPT((void)0, STORE(x, 1); STORE(y, 1)))
THREAD(attempt_two_loads,     ATTEMPT(note_abort(), LOAD(0, x); LOAD(1, x)))
THREAD(abort_then_store,      ATTEMPT(STORE(x, 2), STORE(x, 1); _xabort(0)))
THREAD(store_x_commit_load_y, x = 1; commit_nothing(); LOAD(0, y))
THREAD(store_y_commit_load_x, y = 1; commit_nothing(); LOAD(1, x))
THREAD(publish,               STORE(x, 1); SECTION(y = 1))
THREAD(subscribe,             SECTION(LOAD(1, x); LOAD(0, y)))
THREAD(privatise,             SECTION(y = 1); STORE(x, 2))
THREAD(use_while_public,      SECTION(uint64_t taken = y; observe(0, taken); dawdle();
                                      if (!taken) x = 1))
THREAD(section_x_then_y,      SECTION(LOAD(0, x); STORE(y, 1)))
THREAD(section_y_then_x,      SECTION(LOAD(1, y); STORE(x, 1)))

const struct litmus transactional_tests[] = {
    /* Strong isolation. Plain code sees no value in passing, no aborted one, and no half of a commit;
     * and its own store never shows in the middle of a transaction. */
    {"containment", {attempt_two_stores, load_x_twice}, NULL, "00 22", "02"},
    {"aborted-store", {abort_then_store, load_x_twice}, NULL, "00 02 22", ""},
    {"whole-commit", {attempt_x_and_y, load_x_load_y}, NULL, "00 11", "01"},
    {"non-interference", {attempt_two_loads, store_x}, NULL, "00 11 88", ""},
    {"SB+commit", {store_x_commit_load_y, store_y_commit_load_x}, NULL, "01 10 11", ""},
    /* Forbids 10: a section sees the flag y, but its earlier read missed the data x. */
    {"publication", {publish, subscribe}, NULL, "00 01 11", ""},
    /* Forbids 01: a section's store lands after x has become private. */
    {"privatisation", {privatise, use_while_public}, observe_x_second, "02 12", ""},
    {"write-skew", {section_x_then_y, section_y_then_x}, NULL, "01 10", ""},
    {0},
};
// clang-format on
