/* The index of allocated blocks, against a plain array of owners. */
#include "base/random.h"
#include "sim/inspection/blocks.h"
#include "support/test.h"

enum {
    HEAP_BYTES = 1 << 14,
    BLOCKS = 2000,
};

TEST(every_byte_of_a_live_block_finds_it)
{
    static struct object objects[BLOCKS];
    static struct {
        uint64_t start, size;
    } live[BLOCKS];
    struct blocks blocks = {0};
    struct random random = random_stream(1, 0);
    for (int added = 0; added < BLOCKS; added++) {
        uint64_t start = 8 + random_next(&random) % HEAP_BYTES / 8 * 8;
        uint64_t size = 1 + random_next(&random) % (UINT64_C(2) << random_next(&random) % 11);
        live[added].start = start;
        live[added].size = size;
        blocks_add(&blocks, start, size, &objects[added]);
        for (int old = 0; old < added; old++)
            if (live[old].start < start + size && start < live[old].start + live[old].size)
                live[old].size = 0; /* it must have been freed */
        for (int i = 0; added % 100 == 99 && i <= added; i++)
            for (uint64_t byte = 0; byte < live[i].size; byte++)
                assert_ptr_equal(blocks_find(&blocks, live[i].start + byte)->object, &objects[i]);
    }
    assert_null(blocks_find(&blocks, 0));
    assert_null(blocks_find(&blocks, 2 * HEAP_BYTES));
    blocks_destroy(&blocks);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_byte_of_a_live_block_finds_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
