#include "support/test.h"
#include "x86/cpuid.h"

#include <cpuid.h>

static const struct cpuid_machine machine = {16, {32768, 8}, {32768, 8}, {8 << 20, 16}};

TEST(rtm_is_offered_and_nothing_that_differs_between_hosts)
{
    enum {
        RTM_ALWAYS_ABORTS = 1 << 11
    };
    struct cpuid_result version = cpuid_query(&machine, 0, 1, 0);
    struct cpuid_result features = cpuid_query(&machine, 0, 7, 0);
    assert_int_equal(version.eax, 0x406f1);
    assert_true(features.ebx & bit_RTM);
    assert_false(features.edx & RTM_ALWAYS_ABORTS);
    assert_false(version.ecx & bit_RDRND);
    assert_false(features.ebx & (bit_AVX512F | bit_RDSEED));
}

TEST(the_caches_are_those_of_the_simulated_machine)
{
    struct cpuid_result l2 = cpuid_query(&machine, 0, 4, 2);
    assert_int_equal(((l2.ebx >> 22) + 1) * ((l2.ebx & 0xfff) + 1) * (l2.ecx + 1), 8 << 20);
    assert_int_equal(cpuid_query(&machine, 0, 4, 3).eax, 0);
}

TEST(a_host_without_x86_64_v3_is_refused_with_what_it_lacks)
{
    struct error error;
    struct cpuid_features host = cpuid_host_features();
    assert_true(cpuid_check_host(host, &error));
    host.leaf7_ebx &= ~(uint32_t)bit_AVX2;
    assert_false(cpuid_check_host(host, &error));
    assert_int_equal(error.status, STATUS_ERROR);
    assert_contains(error.message, "lacks AVX2");
    assert_contains(error.message, "x86-64-v3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rtm_is_offered_and_nothing_that_differs_between_hosts),
        cmocka_unit_test(the_caches_are_those_of_the_simulated_machine),
        cmocka_unit_test(a_host_without_x86_64_v3_is_refused_with_what_it_lacks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
