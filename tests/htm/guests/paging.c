/* Page faults in transactions: PfTouch's status and touch, suspension, swap and the zero page. */
#include "timeline.h"

static struct line data, outcome, other_outcome;
static volatile char *fresh;

#define WIDE_STATUS_OF(...)                                                                        \
    ({                                                                                             \
        uint64_t wide = htm_xbegin();                                                              \
        if (wide == HTM_STARTED) {                                                                 \
            __VA_ARGS__;                                                                           \
            _xend();                                                                               \
        }                                                                                          \
        wide;                                                                                      \
    })

static void the_status_has_the_address_and_the_kind(void)
{
    fresh = fresh_pages(8192);
    uint64_t read = WIDE_STATUS_OF((void)fresh[0x345]);
    uint64_t write = WIDE_STATUS_OF(fresh[0x1fff] = 1);
    expect_equal(read, (uintptr_t)fresh + 0x300 + HTM_STATUS_PAGE_FAULT);
    expect_equal(write, (uintptr_t)fresh + 0x1f00 + HTM_STATUS_PAGE_FAULT + HTM_STATUS_FAULT_WRITE);
    htm_xtouch(read);
    htm_xtouch(write);
    expect_equal(fresh[0x1f00], 0);
    expect_equal(WIDE_STATUS_OF(fresh[0x1fff] = fresh[0x345]), HTM_STARTED);
}

static void an_illegal_touch_does_nothing(void)
{
    fresh = fresh_pages(1);
    mprotect((void *)fresh, 1, PROT_READ);
    htm_xtouch(WIDE_STATUS_OF(*fresh = 1));
    htm_xtouch(WIDE_STATUS_OF((void)*(volatile char *)0x10000));
    htm_xtouch(UINT64_C(0x1234) << 48 | HTM_STATUS_PAGE_FAULT);
    expect(WIDE_STATUS_OF(*fresh = 1) & HTM_STATUS_PAGE_FAULT);
}

static void touch_by_compare_and_swap(void)
{
    at(20 * KILO);
    htm_xtouch(WIDE_STATUS_OF(*fresh = 1));
    outcome.value = STATUS_OF(*fresh = 1);
}

static void bystander(void)
{
    other_outcome.value = STATUS_OF(at(100 * KILO));
}

static void touch_beside_a_transaction(void)
{
    fresh = fresh_pages(1);
    play_together(touch_by_compare_and_swap, bystander);
    expect_equal(outcome.value, STARTED);
}

static void fault_with_a_read_set(void)
{
    outcome.value = STATUS_OF((void)data.value; *fresh = 1);
    other_outcome.value = now();
}

static void store_during_the_fault(void)
{
    at(10 * KILO);
    data.value = 1;
}

static void a_suspended_transaction_aborts_on_return(void)
{
    fresh = fresh_pages(1);
    play_together(fault_with_a_read_set, store_during_the_fault);
    expect_equal(outcome.value, CONFLICT);
    expect_about(other_outcome.value, 20 * KILO);
    expect_equal(*fresh, 0);
}

static void an_illegal_access_raises_no_signal(void)
{
    expect_equal(STATUS_OF(*(volatile char *)0x10000 = 1), 0);
}

static void a_transaction_outlasts_an_interrupt(void)
{
    expect_equal(STATUS_OF(data.value = 1; work(9000 * KILO)), STARTED);
}

/* Run with 4 MiB of memory. */
static void swapped_pages_keep_their_contents(void)
{
    const size_t size = 6 << 20;
    htm_roi_end();
    fresh = memset(fresh_pages(size), 7, size);
    htm_roi_begin();
    expect_equal(STATUS_OF((void)*fresh), 0);
    uint64_t start = now();
    expect_equal(*fresh, 7);
    expect_between(now() - start, 10000 * KILO, 10100 * KILO);
    expect_equal(STATUS_OF((void)*fresh), STARTED);
}

static void populating_replaces_the_zero_page(void)
{
    fresh = fresh_pages(1);
    expect_equal(*fresh, 0);
    expect_equal(STATUS_OF(*fresh = 1), 0);
    expect_equal(madvise((void *)fresh, 1, MADV_POPULATE_WRITE), 0);
    expect_equal(STATUS_OF(*fresh = 1), STARTED);
}

SCENARIOS(SCENARIO(populating_replaces_the_zero_page),
          SCENARIO(the_status_has_the_address_and_the_kind),
          SCENARIO(an_illegal_touch_does_nothing), SCENARIO(touch_beside_a_transaction),
          SCENARIO(a_suspended_transaction_aborts_on_return),
          SCENARIO(an_illegal_access_raises_no_signal),
          SCENARIO(a_transaction_outlasts_an_interrupt),
          SCENARIO(swapped_pages_keep_their_contents))
