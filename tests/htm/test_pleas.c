#include "base/common.h"
#include "support/command.h"

#define POLICY(name) "--design please --set please.policy=" name
#define RESPONDER    POLICY("responder-wins")
/* A slow directory leaves time for a second request to get ahead of the refetch. */
#define SLOW " --set l2.tag_latency=200"

#define ACCEPTED                                                                                   \
    "counters.pleas_sent=1 counters.pleas_accepted=1 counters.refetch_messages=2 "                 \
    "aborts.conflict=1"
#define OVERRIDDEN                                                                                 \
    "counters.pleas_sent=2 counters.pleas_overridden=1 counters.pleas_accepted=1 "                 \
    "aborts.conflict=1"

static const struct scenario_case cases[] = {
    {"figure_2_friendly_fire", "", "aborts.conflict=2 transactions.friendly_fire=1"},
    /* Figures 4 and 6 */
    {"the_first_writer_wins", RESPONDER, ACCEPTED},
    {"the_first_writer_wins", RESPONDER " --machine mesh36", ACCEPTED},
    {"the_first_reader_wins", RESPONDER, ACCEPTED},
    {"figure_5_plain_code_ignores_a_plea", RESPONDER,
     "counters.pleas_sent=1 counters.pleas_accepted=0 counters.failed_validations=1"},
    {"figure_7_more_work_overrides_a_plea", POLICY("more-reads-wins"), OVERRIDDEN},
    {"figure_7_more_work_overrides_a_plea", POLICY("older-wins"), OVERRIDDEN},
    {"figure_8_aba", RESPONDER SLOW, "counters.pleas_sent=1 counters.failed_validations=0"},
    {"more_work_does_not_help", RESPONDER, ACCEPTED},
    {"the_first_writer_wins", POLICY("older-wins"), ACCEPTED},
    {"a_tie_goes_to_the_requester", POLICY("older-wins") " --set please.plea_bits=1", OVERRIDDEN},
    {"a_tie_goes_to_the_requester", POLICY("more-aborts-wins"), OVERRIDDEN},
    {"more_aborts_override_a_plea", POLICY("more-aborts-wins"), OVERRIDDEN},
    {"the_writer_beats_the_first_reader", POLICY("writer-wins"), OVERRIDDEN},
    {"the_first_writer_wins", POLICY("writer-wins"), ACCEPTED},
    {"a_silent_store_aborts_nothing", RESPONDER, "counters.pleas_sent=1 aborts.conflict=0"},
    {"several_readers_beat_one_writer", RESPONDER,
     "counters.pleas_sent=3 counters.pleas_accepted=1 aborts.conflict=1"},
    {"plain_code_beats_several_readers", RESPONDER, "counters.failed_validations=3"},
    {"a_second_conflict_aborts_the_pleader", RESPONDER SLOW,
     "counters.pleas_sent=1 counters.failed_validations=0 aborts.conflict=1"},
    {"stale_data_does_no_harm", "--design please --set l2.tag_latency=100",
     "aborts.page_fault>0 aborts.instruction>0 aborts.syscall>0"},
    {"stale_data_does_no_harm", "--design please+pftouch", "aborts.page_fault>0"},

    {"the_first_writer_wins", "--design fastm-abort",
     "counters.nack_messages=1 counters.refetch_messages=0"},
    {"figure_7_more_work_overrides_a_plea", "--design fastm-abort", "counters.nack_messages=0"},
    {"the_status_names_a_power_transaction", "--design power", "aborts.conflict=1"},
    {"the_status_names_a_power_transaction", "--design power-plus", "aborts.conflict=1"},
    {"the_status_names_the_killer", "--design sok", "aborts.conflict=1"},
    {"the_requester_stalls", "--design logtm", "aborts.conflict=0 time.stalled>45000"},
    {"a_cycle_of_stalls_aborts_the_younger", "--design logtm",
     "aborts.conflict=1 counters.logged_lines>3 time.undo_backoff>0"},

    {"reads_leave_the_l1", "--machine mesh36", "transactions.committed=1"},
    {"reads_leave_the_l1", "--machine mesh36 --set htm.overflow_set=3", "aborts.l1_capacity=1"},
    {"a_store_meets_a_full_signature", "", "transactions.committed=1"},
    {"a_store_meets_a_full_signature", "--set htm.read_set=bloom --set htm.signature_bits=64",
     "aborts.conflict=1"},
};

int main(void)
{
    return play_each("pleas", cases, COUNT_OF(cases));
}
