#include "x86/cpuid.h"

#include "x86/xsave.h"

#include <cpuid.h>
#include <string.h>

#define EXTENDED 0x80000000U

/* What x86-64-v3 adds to the first 64-bit CPUs. */
static const struct feature {
    const char *name;
    struct cpuid_features bit;
} v3_features[] = {
    {"SSE3", {.leaf1_ecx = bit_SSE3}},       {"SSSE3", {.leaf1_ecx = bit_SSSE3}},
    {"SSE4.1", {.leaf1_ecx = bit_SSE4_1}},   {"SSE4.2", {.leaf1_ecx = bit_SSE4_2}},
    {"POPCNT", {.leaf1_ecx = bit_POPCNT}},   {"CMPXCHG16B", {.leaf1_ecx = bit_CMPXCHG16B}},
    {"LAHF", {.extended_ecx = bit_LAHF_LM}}, {"XSAVE", {.leaf1_ecx = bit_XSAVE | bit_OSXSAVE}},
    {"AVX", {.leaf1_ecx = bit_AVX}},         {"AVX2", {.leaf7_ebx = bit_AVX2}},
    {"BMI1", {.leaf7_ebx = bit_BMI}},        {"BMI2", {.leaf7_ebx = bit_BMI2}},
    {"F16C", {.leaf1_ecx = bit_F16C}},       {"FMA", {.leaf1_ecx = bit_FMA}},
    {"LZCNT", {.extended_ecx = bit_LZCNT}},  {"MOVBE", {.leaf1_ecx = bit_MOVBE}},
};

static struct cpuid_features all_v3_features(void)
{
    struct cpuid_features all = {0};
    for (size_t i = 0; i < COUNT_OF(v3_features); i++) {
        all.leaf1_ecx |= v3_features[i].bit.leaf1_ecx;
        all.leaf7_ebx |= v3_features[i].bit.leaf7_ebx;
        all.extended_ecx |= v3_features[i].bit.extended_ecx;
    }
    return all;
}

static struct cpuid_result ask_host(uint32_t leaf)
{
    struct cpuid_result result = {0};
    __get_cpuid_count(leaf, 0, &result.eax, &result.ebx, &result.ecx, &result.edx);
    return result;
}

struct cpuid_features cpuid_host_features(void)
{
    return (struct cpuid_features){ask_host(1).ecx, ask_host(7).ebx, ask_host(EXTENDED + 1).ecx};
}

bool cpuid_check_host(struct cpuid_features host, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(v3_features); i++) {
        const struct cpuid_features *bit = &v3_features[i].bit;
        if (bit->leaf1_ecx & ~host.leaf1_ecx || bit->leaf7_ebx & ~host.leaf7_ebx ||
            bit->extended_ecx & ~host.extended_ecx)
            return error_set(error, STATUS_ERROR,
                             "this CPU lacks %s; htmsim needs an x86-64-v3 host (Haswell, Zen or "
                             "later)",
                             v3_features[i].name);
    }
    return true;
}

uint32_t cpuid_basic_features(void)
{
    enum {
        FPU = 1 << 0,
        TSC = 1 << 4,
        CLFLUSH = 1 << 19,
        MULTICORE = 1 << 28
    };
    return FPU | TSC | bit_CMPXCHG8B | bit_CMOV | CLFLUSH | bit_MMX | bit_FXSAVE | bit_SSE |
           bit_SSE2 | MULTICORE;
}

static struct cpuid_result version_leaf(const struct cpuid_machine *machine, unsigned context)
{
    return (struct cpuid_result){
        .eax =
            (CPUID_MODEL >> 4) << 16 | CPUID_FAMILY << 8 | (CPUID_MODEL & 15) << 4 | CPUID_STEPPING,
        .ebx = context << 24 | (uint32_t)min_u64(machine->contexts, 255) << 16 |
               (uint32_t)LINE_BYTES / 8 << 8,
        .ecx = all_v3_features().leaf1_ecx,
        .edx = cpuid_basic_features(),
    };
}

static struct cpuid_result cache_leaf(const struct cpuid_machine *machine, uint32_t index)
{
    enum {
        DATA = 1,
        INSTRUCTIONS = 2,
        UNIFIED = 3,
        SELF_INITIALISING = 1 << 8
    };
    const struct {
        struct cpuid_cache shape;
        uint32_t type, level, sharers;
    } caches[] = {
        {machine->l1d, DATA, 1, 1},
        {machine->l1i, INSTRUCTIONS, 1, 1},
        {machine->l2, UNIFIED, 2, machine->contexts},
    };
    if (index >= COUNT_OF(caches))
        return (struct cpuid_result){0};
    struct cpuid_cache shape = caches[index].shape;
    return (struct cpuid_result){
        .eax = (uint32_t)(min_u64(machine->contexts, 64) - 1) << 26 |
               (caches[index].sharers - 1) << 14 | SELF_INITIALISING | caches[index].level << 5 |
               caches[index].type,
        .ebx = (uint32_t)((shape.ways - 1) << 22 | (LINE_BYTES - 1)),
        .ecx = (uint32_t)(shape.size / shape.ways / LINE_BYTES - 1),
    };
}

/* One package of cores, each with one thread. */
static struct cpuid_result topology_leaf(const struct cpuid_machine *machine, unsigned context,
                                         uint32_t level)
{
    struct cpuid_result result = {.ecx = level & 0xff, .edx = context};
    if (level > 1)
        return result;
    result.ebx = level == 0 ? 1 : machine->contexts;
    result.ecx |= (level + 1) << 8;
    while (1U << result.eax < result.ebx)
        result.eax++;
    return result;
}

static struct cpuid_result xsave_leaf(uint32_t subleaf)
{
    const uint32_t size = sizeof(struct xsave_area);
    const uint32_t avx_offset = offsetof(struct xsave_area, ymm_high);
    if (subleaf == 0)
        return (struct cpuid_result){XSAVE_ALL, size, size, 0};
    if (subleaf == 2)
        return (struct cpuid_result){size - avx_offset, avx_offset, 0, 0};
    return (struct cpuid_result){0};
}

static struct cpuid_result brand_leaf(uint32_t part)
{
    static const char brand[3 * sizeof(struct cpuid_result)] = CPUID_BRAND;
    struct cpuid_result result;
    memcpy(&result, brand + part * sizeof result, sizeof result);
    return result;
}

struct cpuid_result cpuid_query(const struct cpuid_machine *machine, unsigned context,
                                uint32_t leaf, uint32_t subleaf)
{
    enum {
        SYSCALL = 1 << 11,
        NO_EXECUTE = 1 << 20,
        RDTSCP = 1 << 27,
        LONG_MODE = 1 << 29
    };
    enum {
        INVARIANT_TSC = 1 << 8,
        SEE_LEAF_4 = 0xff01
    };
    switch (leaf) {
    case 0:
        return (struct cpuid_result){0xd, signature_INTEL_ebx, signature_INTEL_ecx,
                                     signature_INTEL_edx};
    case 1:
        return version_leaf(machine, context);
    case 2:
        return (struct cpuid_result){.eax = SEE_LEAF_4};
    case 4:
        return cache_leaf(machine, subleaf);
    case 7:
        return (struct cpuid_result){
            .ebx = subleaf ? 0 : all_v3_features().leaf7_ebx | bit_HLE | bit_RTM};
    case 0xb:
        return topology_leaf(machine, context, subleaf);
    case 0xd:
        return xsave_leaf(subleaf);
    case EXTENDED:
        return (struct cpuid_result){.eax = EXTENDED + 8};
    case EXTENDED + 1:
        return (struct cpuid_result){.ecx = all_v3_features().extended_ecx,
                                     .edx = SYSCALL | NO_EXECUTE | RDTSCP | LONG_MODE};
    case EXTENDED + 2 ... EXTENDED + 4:
        return brand_leaf(leaf - (EXTENDED + 2));
    case EXTENDED + 7:
        return (struct cpuid_result){.edx = INVARIANT_TSC};
    case EXTENDED + 8:
        return (struct cpuid_result){.eax = 48 << 8 | 46}; /* virtual and physical address bits */
    default:
        return (struct cpuid_result){0};
    }
}
