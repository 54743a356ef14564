/* Hash table, from the hybrid TM paper: lookups, insertions and deletions in chained buckets. A
 * lock covers a whole bucket, while a transaction must open each node that it passes. */
#include "common/sync.h"
#include "common/workload.h"

enum action {
    LOOK_UP,
    INSERT,
    DELETE,
};

/* A bucket is a node too, whose key means nothing. Its chain is in order. */
struct node {
    uint64_t key;
    struct cell *next;
};

struct table {
    struct sync_options options;
    uint64_t operations, buckets, keys, lookup_percent;
    struct cell **heads[FORMS];
    struct ticket_lock *locks;
    struct pool *pools;
    struct total expected; /* the sum of the fingerprints of the keys that should be there */
};

struct operation {
    enum action action;
    uint64_t key;
    struct cell *head;
    struct pool *pool;
    bool found;
};

static uint64_t fingerprint(uint64_t key)
{
    return scramble(key + 1);
}

FOR_BOTH_FORMS void apply(enum form form, struct operation *operation)
{
    struct cell *before = operation->head;
    struct cell *cell = ((const struct node *)cell_read(form, before))->next;
    const struct node *node = NULL;
    while (cell && (node = cell_read(form, cell))->key < operation->key) {
        before = cell;
        cell = node->next;
    }
    operation->found = cell && node->key == operation->key;
    if (operation->action == INSERT && !operation->found) {
        struct node added = {operation->key, cell};
        struct node *link = cell_write(form, before);
        link->next = cell_create(form, operation->pool, &added, sizeof added);
    } else if (operation->action == DELETE && operation->found) {
        struct node *link = cell_write(form, before);
        link->next = node->next;
        cell_destroy(form, operation->pool, cell);
    }
}

static void apply_to_objects(void *operation)
{
    apply(FORM_OBJECT, operation);
}

static void operate(const struct worker *worker, void *shared)
{
    struct table *table = shared;
    enum sync sync = sync_method(&table->options);
    struct operation operation = {.pool = &table->pools[worker->index]};
    pool_adopt(operation.pool);
    struct share share = worker_share(worker, table->operations);
    struct random random = random_skip(random_stream(table->options.options.seed, 0), share.begin);
    uint64_t change = 0;
    for (uint64_t number = share.begin; number < share.end; number++) {
        uint64_t draw = random_next(&random); /* the high half picks the key */
        bool looks_up = (draw & UINT32_MAX) * 100 >> 32 < table->lookup_percent;
        operation.action = looks_up ? LOOK_UP : draw % 2 ? INSERT : DELETE;
        operation.key = (draw >> 32) * table->keys >> 32;
        uint32_t bucket = (uint32_t)operation.key % (uint32_t)table->buckets;
        operation.head = table->heads[form_of(sync)][bucket];
        if (form_of(sync) == FORM_OBJECT) {
            htm_transact(apply_to_objects, &operation);
        } else {
            sync_enter(sync, &table->locks[bucket]);
            apply(FORM_PLAIN, &operation);
            sync_leave(sync, &table->locks[bucket]);
        }
        if (operation.action == INSERT && !operation.found)
            change += fingerprint(operation.key);
        else if (operation.action == DELETE && operation.found)
            change -= fingerprint(operation.key);
    }
    table->expected.sum += change;
}

/* Picks exactly `count` keys. */
static bool *choose_keys(struct table *table, uint64_t count)
{
    bool *present = allocate(table->keys, sizeof *present);
    struct random random = random_stream(table->options.options.seed, INPUT_STREAM);
    for (uint64_t key = 0; key < table->keys; key++) {
        present[key] = random_below(&random, table->keys - key) < count;
        count -= present[key];
        table->expected.sum += present[key] ? fingerprint(key) : 0;
    }
    return present;
}

static struct cell *make_bucket(const struct table *table, enum form form, struct pool *pool,
                                const bool *present, uint64_t bucket)
{
    struct node node = {0};
    for (uint64_t turn = table->keys / table->buckets + 1; turn-- > 0;) {
        node.key = turn * table->buckets + bucket;
        if (node.key < table->keys && present[node.key])
            node.next = cell_create(form, pool, &node, sizeof node);
    }
    return cell_create(form, pool, &node, sizeof node);
}

/* Insertions and deletions are equally likely, so half the keys stay present. */
static void make_table(struct table *table)
{
    const struct options *options = &table->options.options;
    uint64_t population = (3 * table->buckets + 2) / 4;
    table->keys = table->keys ?: 2 * population;
    bool *present = choose_keys(table, table->keys / 2);
    struct pool *pool = pools_create(1, table->buckets + table->keys, sizeof(struct node));
    table->pools = pools_create(options->threads, largest_share(options, table->operations),
                                sizeof(struct node));
    table->locks = allocate(table->buckets, sizeof *table->locks);
    for (enum form form = 0; form < FORMS; form++) {
        table->heads[form] = allocate(table->buckets, sizeof(struct cell *));
        for (uint64_t bucket = 0; bucket < table->buckets; bucket++)
            table->heads[form][bucket] = make_bucket(table, form, pool, present, bucket);
    }
}

static void verify_table(const struct table *table)
{
    enum form form = form_of(sync_method(&table->options));
    uint64_t sum = 0;
    for (uint64_t bucket = 0; bucket < table->buckets; bucket++) {
        const struct node *node = cell_peek(form, table->heads[form][bucket]);
        for (uint64_t least = 0; node->next; least = node->key + 1) {
            node = cell_peek(form, node->next);
            verify(node->key >= least && node->key % table->buckets == bucket,
                   "a key is out of place");
            sum += fingerprint(node->key);
        }
    }
    verify(sum == table->expected.sum, "an insertion or a deletion was lost");
}

int main(int argc, char **argv)
{
    struct table table = {.operations = 65536};
    const struct size_option sizes[] = {
        {"operations", &table.operations, 1, 1 << 30, "operations, a transaction each"},
        {"buckets", &table.buckets, 0, 1 << 24, "1439 at low contention, 37 at high"},
        {"keys", &table.keys, 0, 1 << 26, "of which half are present; 1.5 for each bucket"},
        {0},
    };
    table.options = sync_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    bool low = table.options.contention == CONTENTION_LOW;
    table.buckets = table.buckets ?: low ? 1439 : 37;
    table.lookup_percent = low ? 34 : 80;
    make_table(&table);

    team_run(&table.options.options, operate, &table);

    verify_table(&table);
    sync_report(&table.options);
    printf("hash-table: ok, %" PRIu64 " operations, and the keys match their outcomes\n",
           table.operations);
    return 0;
}
