#include "parameters.h"

#include <htmrt/marks.h>

#include <cpuid.h>
#include <sched.h>
#include <unistd.h>

enum {
    NATIVE_MAX_ATTEMPTS = 6,
    CPUID_EXTENDED_FEATURES = 7,
    CPUID_EDX_RTM_ALWAYS_ABORT = 1 << 11,
    SIMPLE_DESIGNS = HTM_DESIGN_BASE | HTM_DESIGN_PFTOUCH | HTM_DESIGN_SUSPENDED |
                     HTM_DESIGN_PLEASE | HTM_DESIGN_FASTM_ABORT | HTM_DESIGN_HYBRID,
};

struct parameters htmrt_parameters;

static bool cpu_has_rtm(void)
{
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid_count(CPUID_EXTENDED_FEATURES, 0, &eax, &ebx, &ecx, &edx) &&
           (ebx & bit_RTM) && !(edx & CPUID_EDX_RTM_ALWAYS_ABORT);
}

static unsigned usable_cpus(void)
{
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) == 0)
        return CPU_COUNT(&cpus);
    return sysconf(_SC_NPROCESSORS_ONLN);
}

void htmrt_refresh_parameters(void)
{
    unsigned max_attempts =
        htm_ask(HTM_QUERY_MAX_ATTEMPTS, htmrt_parameters.has_rtm ? NATIVE_MAX_ATTEMPTS : 0);
    unsigned design = htm_ask(HTM_QUERY_DESIGN, HTM_DESIGN_BASE);
    unsigned backoff_cycles = htm_ask(HTM_QUERY_BACKOFF, 0);
    uint64_t seed = htm_ask(HTM_QUERY_SEED, 0);
    /* Even a store of the same value would abort the transactions that are running. */
    if (htmrt_parameters.max_attempts == max_attempts && htmrt_parameters.design == design &&
        htmrt_parameters.backoff_cycles == backoff_cycles && htmrt_parameters.seed == seed)
        return;
    htmrt_parameters.logtm_backoff = htm_ask(HTM_QUERY_LOGTM_BACKOFF, false);
    htmrt_parameters.backoff_cycles = backoff_cycles;
    htmrt_parameters.seed = seed;
    htmrt_parameters.max_attempts = max_attempts;
    htmrt_parameters.design = design;
    htmrt_parameters.simple = max_attempts > 0 && !(design & ~(unsigned)SIMPLE_DESIGNS);
}

/* The first priority open to programs, so that their own constructors can speculate. */
__attribute__((constructor(101))) static void discover_parameters(void)
{
    bool simulated = htm_ask(HTM_QUERY_SIMULATED, false);
    htmrt_parameters.simulated = simulated;
    htmrt_parameters.has_rtm = simulated || cpu_has_rtm();
    htmrt_parameters.contexts = simulated ? htm_ask(HTM_QUERY_CONTEXTS, 1) : usable_cpus();
    htmrt_refresh_parameters();
}
