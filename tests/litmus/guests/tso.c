/* x86-TSO, under the tests' usual names. Only a load may pass an earlier store to another place. */
#include "litmus/guests/litmus.h"

#include <immintrin.h>

static void exchange(volatile uint64_t *place)
{
    __atomic_exchange_n(place, 1, __ATOMIC_SEQ_CST);
    dawdle();
}

// clang-format off
THREAD(store_x,                 STORE(x, 1))
THREAD(store_y,                 STORE(y, 1))
THREAD(store_x_twice,           STORE(x, 1); STORE(x, 2))
THREAD(store_x_store_y,         STORE(x, 1); STORE(y, 1))
THREAD(store_x_store_2_y,       STORE(x, 1); STORE(y, 2))
THREAD(store_y_store_2_x,       STORE(y, 1); STORE(x, 2))
THREAD(store_x_load_y,          STORE(x, 1); LOAD(0, y))
THREAD(store_y_load_x,          STORE(y, 1); LOAD(1, x))
THREAD(store_x_rush_to_y,       STORE_THEN_LOAD(x, 0, y))
THREAD(store_y_rush_to_x,       STORE_THEN_LOAD(y, 1, x))
THREAD(store_x_fence_load_y,    x = 1; _mm_mfence(); LOAD(0, y))
THREAD(store_y_fence_load_x,    y = 1; _mm_mfence(); LOAD(1, x))
THREAD(exchange_x_load_y,       exchange(&x); LOAD(0, y))
THREAD(exchange_y_load_x,       exchange(&y); LOAD(1, x))
THREAD(store_x_load_x_load_y,   STORE(x, 1); LOAD(0, x); LOAD(1, y))
THREAD(store_y_load_y_load_x,   STORE(y, 1); LOAD(2, y); LOAD(3, x))
THREAD(load_x_store_y,          LOAD(0, x); STORE(y, 1))
THREAD(load_y_store_x,          LOAD(1, y); STORE(x, 1))
THREAD(load_x_twice,            LOAD(0, x); LOAD(1, x))
THREAD(load_y_load_x,           LOAD(0, y); LOAD(1, x))
THREAD(second_load_y_load_x,    LOAD(1, y); LOAD(2, x))
THREAD(second_load_x_load_y,    LOAD(2, x); LOAD(3, y))
THREAD(first_locked_add,        observe(0, __atomic_fetch_add(&x, 1, __ATOMIC_SEQ_CST)))
THREAD(second_locked_add,       observe(1, __atomic_fetch_add(&x, 1, __ATOMIC_SEQ_CST)))

const struct litmus tso_tests[] = {
    {"SB", {store_x_load_y, store_y_load_x}, NULL, "01 10 11", "00"},
    {"SB+rush", {store_x_rush_to_y, store_y_rush_to_x}, NULL, "01 10", "00 11"},
    {"SB+mfence", {store_x_fence_load_y, store_y_fence_load_x}, NULL, "01 10 11", ""},
    {"SB+locked", {exchange_x_load_y, exchange_y_load_x}, NULL, "01 10 11", ""},
    /* A thread always sees its own store, perhaps before the other does. */
    {"SB+forwarding", {store_x_load_x_load_y, store_y_load_y_load_x}, NULL,
     "1011 1110 1111", "1010"},
    {"MP", {store_x_store_y, load_y_load_x}, NULL, "00 01 11", ""},
    {"LB", {load_x_store_y, load_y_store_x}, NULL, "00 01 10", ""},
    {"2+2W", {store_x_store_2_y, store_y_store_2_x}, observe_final_values, "12 21 22", ""},
    {"CoRR", {store_x_twice, load_x_twice}, NULL, "00 01 11 12 22", "02"},
    /* Forbids 110: the third thread sees an effect, and then not its cause. */
    {"WRC", {store_x, load_x_store_y, second_load_y_load_x}, NULL,
     "000 001 011 101 111", "010 100"},
    /* Forbids 1010: the readers disagree on the order of the stores. */
    {"IRIW", {store_x, store_y, load_y_load_x, second_load_x_load_y}, NULL,
     "0000 0111 1101 1111",
     "0001 0010 0011 0100 0101 0110 1000 1001 1011 1100 1110"},
    {"locked-add", {first_locked_add, second_locked_add}, NULL, "01 10", ""},
    {0},
};
// clang-format on
