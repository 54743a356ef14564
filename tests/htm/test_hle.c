#include "base/common.h"
#include "support/command.h"

static const struct scenario_case cases[] = {
    {"only_its_own_thread_sees_the_lock", "", "transactions.started=2 transactions.committed=2"},
    {"an_abort_reruns_the_acquire_without_elision", "", "transactions.started=1 aborts.conflict=1"},
    {"a_release_must_restore_the_lock", "", "aborts.instruction=1"},
    {"locks_nest", "", "transactions.started=1 transactions.committed=1"},
    {"an_elided_section_overflows", "--set htm.read_set=l1", "aborts.l1_capacity=1"},
    {"an_elided_section_overflows", "--set htm.read_set=l1 --design coo",
     "aborts.l1_capacity=0 early_commits.l1_capacity=1"},
};

int main(void)
{
    return play_each("hle", cases, COUNT_OF(cases));
}
