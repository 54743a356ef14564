/* A program in the manner of STAMP. Its argument picks what it does. It is also valid C99 and C++.
 */
#include "work.h"

#include <simapi.h>
#include <tmapi.h>

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static struct {
    volatile long value;
    char rest_of_line[56];
} __attribute__((aligned(64))) counter, flag;

static void increment(void)
{
    TM_BeginClosed();
    counter.value = counter.value + 1;
    TM_Release(&counter);
    TM_EndClosed();
}

static void work_at_exit(void)
{
    work(1000000);
}

/* Half of the instructions and two of the three transactions are in the region. */
static void enter_region_twice(const char **envp)
{
    int at_start = inSimulation;
    atexit(work_at_exit);
    work(1000000);
    increment();

    goto_sim();
    int inside = inSimulation, cpus = Sim_GetNumCpus();
    work(1000000);
    increment();
    goto_real();

    Sim_Print3("inSimulation %d %d %d\n", at_start, inside, inSimulation);
    Sim_Print1("%d CPUs\n", cpus);
    Sim_Print("environment %s\n", envp[0] ? "set" : "empty");

    goto_sim();
    work(1000000);
    increment();
}

static void *raise_flag_later(void *unused)
{
    work(100000);
    flag.value = 1;
    return unused;
}

static void restart_until_flag(void)
{
    pthread_t thread;
    increment();
    flag.value = 0;
    goto_sim();
    pthread_create(&thread, NULL, raise_flag_later, NULL);
    TM_BeginClosed();
    increment();
    if (!flag.value)
        _TM_Abort();
    TM_EndClosed();
    pthread_join(thread, NULL);
    Sim_Print1("counter %ld\n", counter.value);
}

static void restart_under_lock(void)
{
    TM_BeginClosed();
    fputs("irrevocable\n", stderr);
    _TM_Abort();
}

void mainX(int argc, const char **argv, const char **envp)
{
    if (argc < 2)
        enter_region_twice(envp);
    else if (strcmp(argv[1], "restart") == 0)
        restart_until_flag();
    else
        restart_under_lock();
}
