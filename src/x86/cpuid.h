/* The simulated CPU's identity: one fixed x86-64-v3 model with RTM, on every host. */
#pragma once

#include "base/error.h"

#include <stdint.h>

struct cpuid_cache {
    uint64_t size;
    uint64_t ways;
};

/* The parts of the identity that follow the simulated machine. */
struct cpuid_machine {
    unsigned contexts;
    struct cpuid_cache l1d, l1i, l2;
};

struct cpuid_result {
    uint32_t eax, ebx, ecx, edx;
};

#define CPUID_BRAND    "htmsim x86-64-v3 with RTM"
#define CPUID_FAMILY   6
#define CPUID_MODEL    0x4f /* glibc and libitm distrust the RTM bit on several other models */
#define CPUID_STEPPING 1

/* Its features, as /proc/cpuinfo names them. */
#define CPUID_FLAGS                                                                                \
    "fpu tsc cx8 cmov clflush mmx fxsr sse sse2 syscall nx rdtscp lm constant_tsc pni ssse3 fma "  \
    "cx16 sse4_1 sse4_2 movbe popcnt xsave avx f16c lahf_lm abm bmi1 hle avx2 bmi2 rtm"

/* Leaf 1's EDX, which Linux passes on as AT_HWCAP. */
uint32_t cpuid_basic_features(void);

struct cpuid_result cpuid_query(const struct cpuid_machine *machine, unsigned context,
                                uint32_t leaf, uint32_t subleaf);

/* The CPUID words in which x86-64-v3 has bits. */
struct cpuid_features {
    uint32_t leaf1_ecx;
    uint32_t leaf7_ebx;
    uint32_t extended_ecx;
};

struct cpuid_features cpuid_host_features(void);

/* Guest instructions run on the host CPU, so it must have all that the guest is promised. */
bool cpuid_check_host(struct cpuid_features host, struct error *error);
