/* The guest checks when each section ran, and these say why. */
#include "base/common.h"
#include "support/command.h"

#define ONCE " --set runtime.max_attempts=1"

static const struct scenario_case cases[] = {
    /* CIT, figure 3 */
    {"the_lock_stops_everyone_for_the_whole_section", "",
     "aborts.l1_capacity=1 aborts.fallback_lock=3 transactions.irrevocable=1 time.has_lock>100000 "
     "transactions.overlapped_cycles=0 wasted_cycles.l1_capacity>50000"},
    {"a_cit_stops_others_only_from_its_early_commit", "--design cit",
     "aborts.l1_capacity=1 aborts.fallback_lock=1 early_commits.l1_capacity=1 "
     "time.concurrent_irrevocable>50000 time.has_lock<55000 transactions.overlapped_cycles>50000 "
     "transactions.overlapped_cycles<55000"},
    {"a_disjoint_transaction_commits_beside_it", "--design cit" ONCE,
     "aborts.conflict=1 aborts.fallback_lock=0 transactions.irrevocable=1 time.has_lock=0"},
    {"a_cit_aborts_only_what_it_conflicts_with", "--design cit --set runtime.max_attempts=1",
     "aborts.conflict=2 aborts.fallback_lock=0 time.has_lock=0"},
    {"a_conflicting_request_waits_and_keeps_its_work", "--design cit" ONCE,
     "aborts.conflict=1 counters.queued_requests=1 transactions.committed=1"},
    /* CIT, figure 4 */
    {"a_disjoint_transaction_stalls_at_its_commit", "--design lazy-irr" ONCE,
     "aborts.conflict=1 time.stalled>49000 time.has_lock=0 transactions.overlapped_cycles>40000"},
    {"a_stalled_commit_goes_before_the_next_holder", "--design lazy-irr" ONCE,
     "transactions.irrevocable=2 time.stalled<60000"},
    {"a_stalled_commit_waits_for_the_next_holder",
     "--design lazy-irr --set htm.token_first=true" ONCE,
     "transactions.irrevocable=2 time.stalled>99000"},
    {"a_disjoint_transaction_commits_beside_it", "--design power" ONCE,
     "transactions.committed=2 transactions.irrevocable=0 transactions.overlapped_cycles>40000"},
    {"a_conflicting_request_aborts_and_retries", "--design power" ONCE,
     "counters.nack_messages>10 transactions.irrevocable=0"},
    {"a_conflicting_request_aborts_and_retries", "--design power-plus" ONCE,
     "counters.nack_messages>10 transactions.irrevocable=0"},
    {"a_fault_costs_power_its_work_and_a_cit_nothing", "--design power" ONCE,
     "aborts.page_fault=1 transactions.irrevocable=1"},
    {"a_fault_costs_power_its_work_and_a_cit_nothing", "--design cit" ONCE,
     "aborts.page_fault=0 early_commits.page_fault=1"},
    /* PfTouch, figure 1 */
    {"a_fault_under_the_lock_stops_everyone", "",
     "aborts.page_fault=1 aborts.fallback_lock=2 time.wait_for_retry_page_fault>39000"},
    {"a_fault_without_the_lock_stops_no_one", "--design pftouch",
     "aborts.page_fault=1 aborts.fallback_lock=0 transactions.irrevocable=0 time.touch>20000"},
    {"a_fault_without_the_lock_stops_no_one", "--design suspended",
     "transactions.started=3 transactions.committed=3"},
    {"allocate_in_sections", "", "aborts.page_fault>3"},
    {"allocate_in_sections", "--design prefault", "aborts.page_fault=0 time.touch>80000"},
    {"use_own_allocator", "", "aborts.page_fault=4"},
    {"use_own_allocator", "--design prefault", "aborts.page_fault=0"},
    /* Commit on overflow */
    {"an_overflow_commits_and_its_section_runs_once", "--design coo",
     "aborts.l1_capacity=0 early_commits.l1_capacity=1 aborts.fallback_lock=3 "
     "transactions.irrevocable=1"},
    {"a_reader_overflows", "--design coo --set htm.read_set=l1",
     "transactions.started=1 early_commits.l1_capacity=1"},
    {"a_reader_overflows", "--set htm.read_set=l1", "aborts.l1_capacity=1"},
    /* LogTM, and PleaseTM's fallbacks */
    {"logtm_needs_no_lock_for_it", "--design logtm",
     "transactions.started=4 transactions.committed=4"},
    {"make_a_system_call", "--design logtm",
     "aborts.syscall=1 transactions.irrevocable=1 time.undo_backoff>0"},
    {"the_hourglass_stops_only_new_transactions", "--design hourglass" ONCE,
     "aborts.conflict=1 transactions.committed=3"},
    {"a_victim_waits_for_its_killer", "--design sok",
     "aborts.conflict=1 transactions.friendly_fire=0"},
    {"make_a_system_call", "--design hourglass+sok", "aborts.syscall=1 transactions.irrevocable=1"},
    {"nest_in_a_section_that_overflows", "--design cit",
     "transactions.irrevocable=1 transactions.committed=1"},
    {"nest_in_a_section_that_overflows", "--design coo",
     "transactions.irrevocable=1 transactions.committed=2"},
    {"nest_in_a_section_that_overflows", "--design lazy-irr",
     "transactions.irrevocable=1 transactions.committed=1"},
};

int main(void)
{
    return play_each("figures", cases, COUNT_OF(cases));
}
