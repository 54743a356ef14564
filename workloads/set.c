/* A set of integers in a search tree. Each lookup, insertion or removal is a short transaction that
 * reads a path from the root and writes little, so most of them can run side by side. */
#include "common/tree.h"
#include "common/workload.h"

struct set {
    struct tree tree;
    struct total expected; /* of `fingerprint`, over the keys that ought to be in the tree */
    struct options options;
    uint64_t operations, keys, update_percent;
    struct pool *pools;
};

static uint64_t fingerprint(uint64_t key)
{
    return scramble(key + 1);
}

/* Starts with every other key, which is as full as the updates will keep it. */
static void make_set(struct set *set)
{
    for (uint64_t key = 0; key < set->keys; key += 2) {
        tree_insert(&set->tree, allocate(1, sizeof(struct tree_node)), key);
        set->expected.sum += fingerprint(key);
    }
    set->pools = pools_create(set->options.threads, largest_share(&set->options, set->operations),
                              sizeof(struct tree_node));
}

static bool contains(const struct tree *tree, uint64_t key)
{
    htm_begin();
    bool found = tree_find(tree, key);
    htm_end();
    return found;
}

static bool insert(struct tree *tree, uint64_t key, struct pool *pool)
{
    /* Written here so that any page fault comes before the transaction. */
    struct tree_node *node = pool_take(pool);
    *node = (struct tree_node){0};

    htm_begin();
    bool is_new = !tree_find(tree, key);
    if (is_new)
        tree_insert(tree, node, key);
    htm_end();

    if (!is_new)
        pool_recycle(pool, node);
    return is_new;
}

static bool erase(struct tree *tree, uint64_t key, struct pool *pool)
{
    htm_begin();
    struct tree_node *node = tree_remove(tree, key);
    htm_end();

    if (node)
        pool_recycle(pool, node);
    return node;
}

static void operate(const struct worker *worker, void *shared)
{
    struct set *set = shared;
    struct pool *pool = &set->pools[worker->index];
    pool_adopt(pool);
    struct share share = worker_share(worker, set->operations);
    uint64_t change = 0;
    for (uint64_t operation = share.begin; operation < share.end; operation++) {
        struct random random = random_stream(set->options.seed, operation);
        uint64_t key = random_below(&random, set->keys);
        if (random_below(&random, 100) >= set->update_percent)
            contains(&set->tree, key);
        else if (random_below(&random, 2))
            change += insert(&set->tree, key, pool) ? fingerprint(key) : 0;
        else
            change -= erase(&set->tree, key, pool) ? fingerprint(key) : 0;
    }
    set->expected.sum += change;
}

static void verify_set(const struct set *set)
{
    tree_verify(&set->tree);
    uint64_t sum = 0;
    for (uint64_t key = 0; key < set->keys; key++)
        if (tree_find(&set->tree, key))
            sum += fingerprint(key);
    verify(sum == set->expected.sum, "an insertion or a removal was lost");
}

int main(int argc, char **argv)
{
    struct set set = {.operations = 40000, .keys = 2048, .update_percent = 40};
    const struct size_option sizes[] = {
        {"operations", &set.operations, 1, 1 << 30, "operations, a transaction each"},
        {"keys", &set.keys, 1, 1 << 26, "different keys, of which about half are present"},
        {"update-percent", &set.update_percent, 0, 100, "share that insert or remove"},
        {0},
    };
    set.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    make_set(&set);

    team_run(&set.options, operate, &set);

    verify_set(&set);
    printf("set: ok, %" PRIu64 " operations, and the keys match their outcomes\n", set.operations);
    return 0;
}
