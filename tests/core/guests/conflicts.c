/* Timelines in which something else meets a transaction, which runs from cycle 0 to 100000. */
#include "support/scenario.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

enum {
    MIDDLE = 50000,
    END = 100000,
    CONFLICT = _XABORT_CONFLICT | _XABORT_RETRY,
    MANY_LINES = 2048,
};

static struct line data, seen, outcome, other_outcome;
static struct line *lines;
static int zeros;
static pthread_t victim;

static void reader(void)
{
    victim = pthread_self();
    outcome.value = STATUS_OF((void)data.value; at(END));
}

static void writer(void)
{
    outcome.value = STATUS_OF(data.value = 1; at(END));
}

static void plain_load(void)
{
    at(MIDDLE);
    seen.value = data.value;
}

static void plain_store(void)
{
    at(MIDDLE);
    data.value = 2;
}

static void readers_share(void)
{
    play_together(reader, plain_load);
    expect_equal(outcome.value, _XBEGIN_STARTED);
}

static void a_store_aborts_a_reader(void)
{
    play_together(reader, plain_store);
    expect_equal(outcome.value, CONFLICT);
}

static void a_load_aborts_a_writer_and_sees_the_old_value(void)
{
    data.value = 9;
    play_together(writer, plain_load);
    expect_equal(outcome.value, CONFLICT);
    expect_equal(seen.value, 9);
}

static void later_writer(void)
{
    at(MIDDLE);
    other_outcome.value = STATUS_OF(data.value += 2);
}

static void the_requester_wins(void)
{
    play_together(writer, later_writer);
    expect_equal(outcome.value, CONFLICT);
    expect_equal(other_outcome.value, _XBEGIN_STARTED);
    expect_equal(data.value, 2);
}

static void store_to_neighbour(void)
{
    at(MIDDLE);
    data.neighbour = 1;
}

static void sharing_a_line_is_a_conflict(void)
{
    play_together(reader, store_to_neighbour);
    expect_equal(outcome.value, CONFLICT);
}

static void long_reader(void)
{
    outcome.value = STATUS_OF(
        (void)data.value; for (int i = 0; i < MANY_LINES; i++)(void) lines[i].value; at(20 * END));
}

static void late_store(void)
{
    at(15 * END);
    data.value = 2;
}

static void an_evicted_read_is_still_watched(void)
{
    lines = touched_lines(MANY_LINES);
    play_together(long_reader, late_store);
    expect_equal(outcome.value, CONFLICT);
}

static void kernel_store(void)
{
    at(MIDDLE / 2);
    expect_equal(read(zeros, (void *)&data.value, 8), 8);
}

static void the_kernels_store_conflicts(void)
{
    zeros = open("/dev/zero", O_RDONLY);
    expect_equal(read(zeros, (void *)&seen.value, 8), 8);
    play_together(reader, kernel_store);
    expect_equal(outcome.value, CONFLICT);
}

static void note_signal(int number)
{
    bool speculating;
    __asm__ volatile("xtest" : "=@ccnz"(speculating));
    seen.value = (uint64_t)number + speculating;
}

static void signaller(void)
{
    at(MIDDLE / 2);
    pthread_kill(victim, SIGUSR1);
}

static void a_signal_aborts_before_its_handler_runs(void)
{
    signal(SIGUSR1, note_signal);
    pthread_kill(pthread_self(), 0);
    play_together(reader, signaller);
    expect_equal(outcome.value, _XABORT_RETRY);
    expect_equal(seen.value, SIGUSR1);
}

static void endless_writer(void)
{
    outcome.value = STATUS_OF(for (;;) data.value++);
}

/* For one core. */
static void a_context_switch_aborts(void)
{
    play_together(endless_writer, plain_load);
    expect_equal(outcome.value, _XABORT_RETRY);
    expect_equal(seen.value, 0);
}

SCENARIOS(SCENARIO(readers_share), SCENARIO(a_store_aborts_a_reader),
          SCENARIO(a_load_aborts_a_writer_and_sees_the_old_value), SCENARIO(the_requester_wins),
          SCENARIO(sharing_a_line_is_a_conflict), SCENARIO(an_evicted_read_is_still_watched),
          SCENARIO(the_kernels_store_conflicts), SCENARIO(a_signal_aborts_before_its_handler_runs),
          SCENARIO(a_context_switch_aborts))
