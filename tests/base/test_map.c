#include "base/map.h"
#include "base/random.h"
#include "support/test.h"

#define KEYS 3000

TEST(a_map_agrees_with_an_array_through_growth_and_clearing)
{
    static uint64_t expected[KEYS];
    struct map map = {0};
    struct random random = random_stream(2, 0);
    for (unsigned round = 0; round < 50; round++) {
        memset(expected, 0, sizeof expected);
        map_clear(&map);
        size_t count = 0;
        for (uint64_t left = random_below(&random, 2 * KEYS); left > 0; left--) {
            uint64_t index = random_below(&random, KEYS);
            uint64_t *value = map_insert(&map, index << 20);
            assert_int_equal(*value, expected[index]);
            if (!expected[index])
                assert_int_equal(map.entries[count++].key, index << 20);
            *value = expected[index] = left;
        }
        assert_int_equal(map.count, count);
        for (uint64_t index = 0; index < KEYS; index++) {
            const uint64_t *value = map_find(&map, index << 20);
            assert_int_equal(value ? *value : 0, expected[index]);
        }
    }
    map_destroy(&map);
}

TEST(old_keys_stay_gone_when_the_generation_wraps)
{
    struct map map = {0};
    *map_insert(&map, 5) = 1;
    map.generation = UINT32_MAX;
    map_clear(&map);
    assert_int_equal(*map_insert(&map, 5), 0);
    assert_int_equal(map.count, 1);
    map_destroy(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_map_agrees_with_an_array_through_growth_and_clearing),
        cmocka_unit_test(old_keys_stay_gone_when_the_generation_wraps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
