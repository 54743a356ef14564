/* The figures of the PleaseTM paper, and the other designs that change who wins. T0 has the line
 * first, and something else wants it at cycle 50,000. */
#include "timeline.h"

#include <sched.h>

enum {
    MIDDLE = 50000,
    END = 100000,
    A = 10,
    B = 11,
    READERS = 3,
};

static struct line x = {.value = A}, y, t0, t1, seen, rehearsal[2], reader_count, readers[READERS];
static struct line *lines;

static void t0_writes(void)
{
    t0.value = STATUS_OF(x.value += 100; at(END));
}

static void t0_reads(void)
{
    t0.value = STATUS_OF((void)x.value; at(END));
}

static void t1_writes(void)
{
    at(MIDDLE);
    t1.value = STATUS_OF(x.value = B; work(MIDDLE / 2));
}

static void expect_winner(const struct line *winner, const struct line *loser, uint64_t value)
{
    expect_equal(winner->value, STARTED);
    expect_equal(loser->value & 0xff, CONFLICT);
    expect_equal(x.value, value);
}

static void t0_retries_at_once(void)
{
    t0_writes();
    seen.value = STATUS_OF(x.value += 100);
}

static void figure_2_friendly_fire(void)
{
    play_together(t0_retries_at_once, t1_writes);
    expect_equal(t0.value, CONFLICT);
    expect_winner(&seen, &t1, A + 100);
}

static void the_first_writer_wins(void)
{
    play_together(t0_writes, t1_writes);
    expect_winner(&t0, &t1, A + 100);
}

static void the_first_reader_wins(void)
{
    play_together(t0_reads, t1_writes);
    expect_winner(&t0, &t1, A);
}

static void the_writer_beats_the_first_reader(void)
{
    play_together(t0_reads, t1_writes);
    expect_winner(&t1, &t0, B);
}

static void a_tie_goes_to_the_requester(void)
{
    play_together(t0_writes, t1_writes);
    expect_winner(&t1, &t0, B);
}

static void store_b(void)
{
    at(MIDDLE);
    x.value = B;
}

static void figure_5_plain_code_ignores_a_plea(void)
{
    play_together(t0_writes, store_b);
    expect_equal(t0.value, CONFLICT);
    expect_equal(x.value, B);
}

static void t1_has_done_more(void)
{
    t1.value = STATUS_OF(for (int i = 0; i < 16; i++)(void) lines[i].value; at(MIDDLE); x.value = B;
                         work(MIDDLE / 2));
}

static void t0_writes_late(void)
{
    at(MIDDLE - 2 * KILO);
    t0_writes();
}

static void figure_7_more_work_overrides_a_plea(void)
{
    lines = touched_lines(16);
    play_together(t0_writes_late, t1_has_done_more);
    expect_winner(&t1, &t0, B);
}

static void more_work_does_not_help(void)
{
    lines = touched_lines(16);
    play_together(t0_writes_late, t1_has_done_more);
    expect_winner(&t0, &t1, A + 100);
}

static void t1_has_aborted_before(void)
{
    STATUS_OF(_xabort(0));
    t1_writes();
}

static void more_aborts_override_a_plea(void)
{
    play_together(t0_writes, t1_has_aborted_before);
    expect_winner(&t1, &t0, B);
}

/* Called twice, so that no fetch delays the store that matters. */
__attribute__((noinline)) static uint64_t exchange_at(uint64_t cycle, struct line *line,
                                                      uint64_t value)
{
    at(cycle);
    return __atomic_exchange_n(&line->value, value, __ATOMIC_RELAXED);
}

static void a_to_b(void)
{
    exchange_at(0, &rehearsal[0], B);
    exchange_at(MIDDLE, &x, B);
}

static void b_to_a(void)
{
    exchange_at(0, &rehearsal[1], A);
    seen.value = exchange_at(MIDDLE + 40, &x, A);
}

static void figure_8_aba(void)
{
    play_together(t0_writes, a_to_b, b_to_a);
    expect_equal(seen.value, B);
    expect_equal(t0.value, STARTED);
    expect_equal(x.value, A + 100);
}

static void store_a(void)
{
    at(MIDDLE);
    x.value = A;
}

static void a_silent_store_aborts_nothing(void)
{
    play_together(t0_writes, store_a);
    expect_equal(t0.value, STARTED);
}

static void one_of_the_readers(void)
{
    struct line *own = &readers[__atomic_fetch_add(&reader_count.value, 1, __ATOMIC_RELAXED)];
    own->value = STATUS_OF((void)x.value; at(END));
}

static void several_readers_beat_one_writer(void)
{
    play_together(one_of_the_readers, one_of_the_readers, one_of_the_readers, t1_writes);
    for (int i = 0; i < READERS; i++)
        expect_winner(&readers[i], &t1, A);
}

static void plain_code_beats_several_readers(void)
{
    play_together(one_of_the_readers, one_of_the_readers, one_of_the_readers, store_b);
    for (int i = 0; i < READERS; i++)
        expect_equal(readers[i].value, CONFLICT);
}

static void t0_reads_both(void)
{
    t0.value = STATUS_OF((void)x.value; (void)y.value; at(END));
}

static void silent_store_to_x(void)
{
    exchange_at(0, &rehearsal[0], 0);
    exchange_at(MIDDLE, &x, A);
}

static void silent_store_to_y(void)
{
    exchange_at(0, &rehearsal[1], 0);
    exchange_at(MIDDLE, &y, 0);
}

static void a_second_conflict_aborts_the_pleader(void)
{
    play_together(t0_reads_both, silent_store_to_x, silent_store_to_y);
    expect_equal(t0.value, CONFLICT);
}

/* ---- Going astray. X and Y are always equal, to anything that commits. ---- */

enum {
    ROUNDS = 400,
    ROUND = 4000,
    WAYS_ASTRAY = 5,
};

static void update_both(void)
{
    for (uint64_t round = 0; round < ROUNDS; round++) {
        at(round * ROUND);
        y.neighbour = round;
        at(round * ROUND + ROUND / 2);
        x.value = y.value = round;
    }
}

static void go_astray(uint64_t way, volatile uint64_t zero)
{
    if (way == 0)
        *(volatile char *)(zero + 4096) = 1;
    else if (way == 1)
        seen.value = ROUND / zero; /* NOLINT(clang-analyzer-core.DivideZero) */
    else if (way == 2)
        ((void (*)(void))zero)(); /* NOLINT(clang-analyzer-core.CallAndMessage) */
    else if (way == 3)
        make_system_call();
    while (!zero) {
    }
}

static void compare_both(void)
{
    for (uint64_t round = 1; round < ROUNDS; round++) {
        at(round * ROUND + ROUND / 4);
        uint64_t status = htm_xbegin();
        if (status == HTM_STARTED) {
            uint64_t first = x.value;
            at(round * ROUND + ROUND / 2 + round / WAYS_ASTRAY);
            if (y.value > first)
                go_astray(round % WAYS_ASTRAY, 0);
            _xend();
        } else if (status & HTM_STATUS_PAGE_FAULT) {
            htm_xtouch(status);
        }
    }
}

static void stale_data_does_no_harm(void)
{
    play_together(update_both, compare_both);
    expect_equal(seen.value, 0);
}

/* ---- Nacks ---- */

static void t1_has_power(void)
{
    at(MIDDLE);
    uint64_t status = htm_xbegin_power();
    if (status == HTM_STARTED) {
        x.value = B;
        _xend();
    }
    t1.value = status;
}

static void the_status_names_a_power_transaction(void)
{
    play_together(t0_writes, t1_has_power);
    expect_winner(&t1, &t0, B);
    expect_equal(t0.value,
                 design_has(HTM_DESIGN_POWER_PLUS) ? CONFLICT | HTM_STATUS_POWER : CONFLICT);
}

static void t1_tells_its_context(void)
{
    seen.value = sched_getcpu();
    t1_writes();
}

static void the_status_names_the_killer(void)
{
    play_together(t0_writes, t1_tells_its_context);
    expect_equal(HTM_STATUS_KILLER(t0.value), seen.value);
}

static void x_then_y(void)
{
    htm_begin();
    x.value++;
    at(2 * END);
    y.value++;
    htm_end();
}

static void y_then_x(void)
{
    at(END);
    htm_begin();
    y.value += 2;
    at(2 * END);
    seen.value = x.value;
    htm_end();
}

static void a_cycle_of_stalls_aborts_the_younger(void)
{
    play_together(x_then_y, y_then_x);
    expect_equal(seen.value, A + 1);
    expect_equal(y.value, 3);
}

static void t1_stalls(void)
{
    at(MIDDLE);
    t1.value = STATUS_OF(x.value += 100);
    seen.value = now();
}

static void the_requester_stalls(void)
{
    play_together(t0_writes, t1_stalls);
    expect_equal(t0.value, STARTED);
    expect_equal(t1.value, STARTED);
    expect_about(seen.value, END);
}

/* ---- Read sets ---- */

static void t0_reads_a_set(void)
{
    t0.value = STATUS_OF(read_set(lines, WAYS + 4));
}

static void reads_leave_the_l1(void)
{
    lines = one_set(WAYS + 4);
    play_together(t0_reads_a_set);
}

static void t0_fills_its_signature(void)
{
    (void)x.value;
    t0.value = STATUS_OF(for (int i = 0; i < 300; i++)(void) lines[i].value; at(3 * END));
}

static void store_b_late(void)
{
    at(2 * END);
    x.value = B;
}

static void a_store_meets_a_full_signature(void)
{
    lines = touched_lines(300);
    play_together(t0_fills_its_signature, store_b_late);
}

SCENARIOS(SCENARIO(figure_2_friendly_fire), SCENARIO(the_first_writer_wins),
          SCENARIO(the_first_reader_wins), SCENARIO(the_writer_beats_the_first_reader),
          SCENARIO(a_tie_goes_to_the_requester), SCENARIO(figure_5_plain_code_ignores_a_plea),
          SCENARIO(figure_7_more_work_overrides_a_plea), SCENARIO(more_work_does_not_help),
          SCENARIO(more_aborts_override_a_plea), SCENARIO(figure_8_aba),
          SCENARIO(a_silent_store_aborts_nothing), SCENARIO(several_readers_beat_one_writer),
          SCENARIO(plain_code_beats_several_readers),
          SCENARIO(a_second_conflict_aborts_the_pleader), SCENARIO(stale_data_does_no_harm),
          SCENARIO(the_status_names_a_power_transaction), SCENARIO(the_status_names_the_killer),
          SCENARIO(a_cycle_of_stalls_aborts_the_younger), SCENARIO(the_requester_stalls),
          SCENARIO(reads_leave_the_l1), SCENARIO(a_store_meets_a_full_signature))
