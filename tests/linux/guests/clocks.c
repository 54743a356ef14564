/* A busy host may make anything late, so these ask only that nothing is early. */
#include "linux/guests/calls.h"

#include <sys/time.h>

static void a_sleep_lasts_as_long_as_it_asks(void)
{
    int64_t before = nanoseconds(CLOCK_MONOTONIC);
    doze();
    expect(nanoseconds(CLOCK_MONOTONIC) - before >= MILLISECOND);

    int64_t end = nanoseconds(CLOCK_REALTIME) + MILLISECOND;
    struct timespec until = {end / (1000 * MILLISECOND), end % (1000 * MILLISECOND)};
    struct timeval now;
    expect_equal(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &until, NULL), 0);
    expect_equal(gettimeofday(&now, NULL), 0);
    expect(now.tv_sec * 1000000 + now.tv_usec >= end / 1000);

    expect_error(nanosleep(&(struct timespec){.tv_nsec = 1000 * MILLISECOND}, NULL), EINVAL);
    expect_error(clock_gettime(99, &until), EINVAL);
}

static void an_interrupted_sleep_says_what_is_left(void)
{
    struct timespec left;
    handle(SIGALRM, note, SA_RESTART);
    ualarm(1000, 1000);
    expect_error(nanosleep(&(struct timespec){.tv_sec = 1000}, &left), EINTR);
    expect_between(left.tv_sec, 900, 1000);
    expect_error(nanosleep(&(struct timespec){.tv_sec = INT64_MAX}, &left), EINTR);
}

static void an_alarm_replaces_the_last(void)
{
    struct itimerval value;
    expect_equal(alarm(1000), 0);
    expect_equal(getitimer(ITIMER_REAL, &value), 0);
    expect_between(value.it_value.tv_sec, 900, 1000);
    expect_between(alarm(0), 900, 1000);
    expect_equal(alarm(0), 0);
}

static void cpu_time_passes_only_while_running(void)
{
    int64_t before = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    usleep(50000);
    expect_between(nanoseconds(CLOCK_THREAD_CPUTIME_ID) - before, 1, 25 * MILLISECOND);

    handle(SIGPROF, note, 0);
    expect_equal(setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_usec = 2000}, NULL), 0);
    while (caught.count == 0)
        continue;
    expect(nanoseconds(CLOCK_PROCESS_CPUTIME_ID) >= MILLISECOND);
}

static void a_timer_counts_the_signals_that_it_could_not_send(void)
{
    struct sigevent event = {.sigev_signo = SIGUSR1, .sigev_value.sival_int = 42};
    struct timespec period = {.tv_nsec = MILLISECOND};
    sigset_t set = only(SIGUSR1);
    siginfo_t info;
    timer_t timer;
    mask(SIG_BLOCK, SIGUSR1);
    expect_equal(timer_create(CLOCK_MONOTONIC, &event, &timer), 0);
    expect_equal(timer_settime(timer, 0, &(struct itimerspec){period, period}, NULL), 0);
    usleep(5500);
    expect_equal(sigwaitinfo(&set, &info), SIGUSR1);
    expect_equal(info.si_code, SI_TIMER);
    expect_equal(info.si_value.sival_int, 42);
    expect(timer_getoverrun(timer) >= 4);
    expect_equal(timer_delete(timer), 0);
}

SCENARIOS(SCENARIO(a_sleep_lasts_as_long_as_it_asks),
          SCENARIO(an_interrupted_sleep_says_what_is_left), SCENARIO(an_alarm_replaces_the_last),
          SCENARIO(cpu_time_passes_only_while_running),
          SCENARIO(a_timer_counts_the_signals_that_it_could_not_send))
