/* The timelines of the papers on concurrent irrevocability, PfTouch and commit on overflow, and of
 * the fallbacks, through libhtmrt. A section that keeps its first beginning was never aborted. */
#include "timeline.h"

#include <htmrt/heap.h>

static struct span t0, t1, t2, t3, t4;
static struct line bait, shared;
static struct line *set;
static volatile char *fresh;

/* ---- CIT, figure 3 (a, b), and the overflow example ---- */

static void overflow_half_way(void)
{
    SECTION(t1, work(50 * KILO); write_set(set, WAYS + 1); work(50 * KILO));
}

static void from_30_for_40(void)
{
    at(30 * KILO);
    SECTION(t2, work(40 * KILO));
}

static void from_80_for_40(void)
{
    at(80 * KILO);
    SECTION(t3, work(40 * KILO));
}

static void from_65_for_10(void)
{
    at(65 * KILO);
    SECTION(t4, work(10 * KILO));
}

static void play_overflow(void)
{
    set = one_set(WAYS + 1);
    play_together(overflow_half_way, from_30_for_40, from_80_for_40, from_65_for_10);
    expect_equal(set->value, 1);
}

static void the_lock_stops_everyone_for_the_whole_section(void)
{
    play_overflow();
    expect_span(t1, 50 * KILO, 150 * KILO);
    expect(!t1.began_in_transaction);
    expect_span(t2, 150 * KILO, 190 * KILO);
    expect_span(t3, 150 * KILO, 190 * KILO);
    expect_span(t4, 150 * KILO, 160 * KILO);
}

static void a_cit_stops_others_only_from_its_early_commit(void)
{
    play_overflow();
    expect_span(t1, 50 * KILO, 150 * KILO);
    expect_span(t2, 30 * KILO, 70 * KILO);
    expect_span(t4, 65 * KILO, 75 * KILO);
    expect_span(t3, 150 * KILO, 190 * KILO);
}

static void an_overflow_commits_and_its_section_runs_once(void)
{
    play_overflow();
    expect_span(t1, 0, 100 * KILO);
    expect(t1.began_in_transaction);
    expect_span(t2, 100 * KILO, 140 * KILO);
}

static void logtm_needs_no_lock_for_it(void)
{
    play_overflow();
    expect_between(t1.began, 0, 40 * KILO); /* after it has mapped its log */
    expect(t2.ended < t1.ended && t4.ended < t1.ended);
}

static void read_too_much(void)
{
    SECTION(t1, work(50 * KILO); read_set(set, WAYS + 1));
}

static void a_reader_overflows(void)
{
    set = one_set(WAYS + 1);
    play_together(read_too_much);
    expect_about(t1.ended, design_has(HTM_DESIGN_COO) ? 50 * KILO : 100 * KILO);
}

/* ---- CIT, figures 3 (c to e) and 4. With one attempt, T1 takes its next step at 20,000. ---- */

static void spoil_first_attempt(void)
{
    at(20 * KILO);
    bait.value = 1;
}

static void contended(void)
{
    SECTION(t1, (void)bait.value; work(30 * KILO); shared.value++; work(70 * KILO));
}

static void a_disjoint_transaction_commits_beside_it(void)
{
    play_together(contended, spoil_first_attempt, from_30_for_40);
    expect_span(t1, 20 * KILO, 120 * KILO);
    expect_span(t2, 30 * KILO, 70 * KILO);
}

static void a_disjoint_transaction_stalls_at_its_commit(void)
{
    play_together(contended, spoil_first_attempt, from_30_for_40);
    expect_span(t1, 20 * KILO, 120 * KILO);
    expect_span(t2, 30 * KILO, 120 * KILO);
}

static void ask_for_the_token(void)
{
    at(40 * KILO);
    SECTION(t3, make_system_call(); work(50 * KILO));
}

static void a_stalled_commit_goes_before_the_next_holder(void)
{
    play_together(contended, spoil_first_attempt, from_30_for_40, ask_for_the_token);
    expect_span(t2, 30 * KILO, 120 * KILO);
    expect_span(t3, 120 * KILO, 170 * KILO);
}

static void a_stalled_commit_waits_for_the_next_holder(void)
{
    play_together(contended, spoil_first_attempt, from_30_for_40, ask_for_the_token);
    expect_span(t2, 30 * KILO, 170 * KILO);
    expect_span(t3, 120 * KILO, 170 * KILO);
}

static void read_before_t1_writes(void)
{
    at(30 * KILO);
    SECTION(t3, (void)shared.value; work(40 * KILO));
}

static void a_cit_aborts_only_what_it_conflicts_with(void)
{
    play_together(contended, spoil_first_attempt, from_30_for_40, read_before_t1_writes);
    expect_span(t2, 30 * KILO, 70 * KILO);
    expect_span(t3, 120 * KILO, 160 * KILO); /* as the next CIT */
}

static void write_after_t1_has(void)
{
    at(70 * KILO);
    SECTION(t3, shared.value++);
}

static void a_conflicting_request_waits_and_keeps_its_work(void)
{
    play_together(contended, spoil_first_attempt, write_after_t1_has);
    expect_span(t1, 20 * KILO, 120 * KILO);
    expect_span(t3, 70 * KILO, 120 * KILO);
    expect_equal(shared.value, 2);
}

static void a_conflicting_request_aborts_and_retries(void)
{
    play_together(contended, spoil_first_attempt, write_after_t1_has);
    expect_span(t1, 20 * KILO, 120 * KILO);
    expect_span(t3, 120 * KILO, 120 * KILO);
    expect(t1.began_in_transaction && t3.began_in_transaction);
}

static void contended_then_faulting(void)
{
    SECTION(t1, (void)bait.value; work(60 * KILO); *fresh = 1);
}

static void a_fault_costs_power_its_work_and_a_cit_nothing(void)
{
    fresh = fresh_pages(1);
    play_together(contended_then_faulting, spoil_first_attempt, from_30_for_40);
    expect_span(t2, 30 * KILO, 70 * KILO);
    if (design_has(HTM_DESIGN_CIT))
        expect_span(t1, 20 * KILO, 100 * KILO);
    else
        expect_span(t1, 80 * KILO, 160 * KILO);
}

static void from_10_for_40(void)
{
    at(10 * KILO);
    SECTION(t2, work(40 * KILO));
}

static void the_hourglass_stops_only_new_transactions(void)
{
    play_together(contended, spoil_first_attempt, from_80_for_40, from_10_for_40);
    expect(t1.began_in_transaction);
    expect_span(t2, 10 * KILO, 50 * KILO);
    expect_span(t3, 120 * KILO, 160 * KILO);
}

static void victim(void)
{
    SECTION(t1, shared.value++; work(50 * KILO));
}

static void killer(void)
{
    at(20 * KILO);
    SECTION(t2, shared.value++; work(50 * KILO));
}

static void a_victim_waits_for_its_killer(void)
{
    play_together(victim, killer);
    expect_span(t2, 20 * KILO, 70 * KILO);
    expect_span(t1, 70 * KILO, 120 * KILO);
}

/* ---- PfTouch, figure 1. A fault takes 20,000 cycles. ---- */

static void faulting(void)
{
    SECTION(t0, work(50 * KILO); *fresh = 1);
}

static void play_fault(void)
{
    fresh = fresh_pages(1);
    play_together(faulting, from_30_for_40, from_65_for_10);
    expect_equal(*fresh, 1);
}

static void a_fault_under_the_lock_stops_everyone(void)
{
    play_fault();
    expect_span(t0, 50 * KILO, 120 * KILO);
    expect(!t0.began_in_transaction);
    expect_span(t2, 120 * KILO, 160 * KILO);
    expect_span(t4, 120 * KILO, 130 * KILO);
}

static void a_fault_without_the_lock_stops_no_one(void)
{
    play_fault();
    expect(t0.began_in_transaction);
    if (design_has(HTM_DESIGN_PFTOUCH))
        expect_span(t0, 70 * KILO, 120 * KILO);
    else
        expect_span(t0, 0, 70 * KILO);
    expect_span(t2, 30 * KILO, 70 * KILO);
    expect_span(t4, 65 * KILO, 75 * KILO);
}

static void allocate_in_sections(void)
{
    htm_allocate(1);
    for (int i = 0; i < 4 * PAGE_LINES; i++)
        SECTION(t0, *(volatile char *)htm_allocate(64) = 1);
}

static struct htm_heap own_heap;

static struct htm_heap free_part(void)
{
    return own_heap;
}

static void use_own_allocator(void)
{
    own_heap.next = fresh_pages(4 * 4096L);
    own_heap.end = own_heap.next + 4 * 4096L;
    htm_set_prefault_hook(free_part);
    while (own_heap.next < own_heap.end)
        SECTION(t0, *(volatile char *)own_heap.next = 1; own_heap.next += 64);
}

static void make_a_system_call(void)
{
    SECTION(t0, shared.value++; make_system_call());
    expect_equal(shared.value, 1);
}

static void nest_in_a_section_that_overflows(void)
{
    set = one_set(WAYS + 1);
    SECTION(t0, SECTION(t1, write_set(set, WAYS + 1)); SECTION(t2, shared.value++);
            expect(!_xtest()));
    SECTION(t3, shared.value++);
    expect_equal(set->value + shared.value, 3);
}

SCENARIOS(SCENARIO(the_lock_stops_everyone_for_the_whole_section),
          SCENARIO(a_cit_stops_others_only_from_its_early_commit),
          SCENARIO(an_overflow_commits_and_its_section_runs_once),
          SCENARIO(logtm_needs_no_lock_for_it), SCENARIO(a_reader_overflows),
          SCENARIO(a_disjoint_transaction_commits_beside_it),
          SCENARIO(a_disjoint_transaction_stalls_at_its_commit),
          SCENARIO(a_stalled_commit_goes_before_the_next_holder),
          SCENARIO(a_stalled_commit_waits_for_the_next_holder),
          SCENARIO(a_cit_aborts_only_what_it_conflicts_with),
          SCENARIO(a_conflicting_request_waits_and_keeps_its_work),
          SCENARIO(a_conflicting_request_aborts_and_retries),
          SCENARIO(a_fault_costs_power_its_work_and_a_cit_nothing),
          SCENARIO(the_hourglass_stops_only_new_transactions),
          SCENARIO(a_victim_waits_for_its_killer), SCENARIO(a_fault_under_the_lock_stops_everyone),
          SCENARIO(a_fault_without_the_lock_stops_no_one), SCENARIO(allocate_in_sections),
          SCENARIO(use_own_allocator), SCENARIO(make_a_system_call),
          SCENARIO(nest_in_a_section_that_overflows))
