#include "base/common.h"
#include "support/command.h"

static const struct scenario_case cases[] = {
    {"the_status_has_the_address_and_the_kind", "--design pftouch", "aborts.page_fault=2"},
    {"an_illegal_touch_does_nothing", "--design pftouch", "aborts.page_fault=3"},
    {"touch_beside_a_transaction", "--design pftouch", "aborts.interrupt=0"},
    /* Section 6.1 of the PfTouch paper */
    {"touch_beside_a_transaction", "--design pftouch --set os.zero_page=updates",
     "aborts.interrupt=1"},
    {"touch_beside_a_transaction", "--design pftouch --set os.zero_page=reads",
     "aborts.interrupt=0"},
    {"populating_replaces_the_zero_page", "--set os.zero_page=reads", "aborts.page_fault=1"},
    {"a_suspended_transaction_aborts_on_return", "--design suspended",
     "aborts.conflict=1 aborts.page_fault=0"},
    {"an_illegal_access_raises_no_signal", "--design suspended", "aborts.page_fault=1"},
    {"a_transaction_outlasts_an_interrupt", "--design suspended", "counters.interrupts>0"},
    {"a_transaction_outlasts_an_interrupt", "--design logtm", "counters.interrupts>0"},
    {"swapped_pages_keep_their_contents", "--set memory.size=4MiB", "counters.major_faults>0"},
};

int main(void)
{
    return play_each("paging", cases, COUNT_OF(cases));
}
