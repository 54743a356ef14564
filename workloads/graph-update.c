/* Graph update, from the hybrid TM paper: each operation reads or changes a few random nodes. One
 * lock has to cover them all, while transactions conflict only where they meet.
 *
 * An operation moves weight between the nodes that it changes. An audit, which the paper does not
 * have, opens every node and must find the total unchanged. It overflows the transactional buffer,
 * so with audits software transactions run beside hardware ones. */
#include "common/sync.h"
#include "common/workload.h"

#include <err.h>

enum {
    MAX_VISITS = 7,
    DRAWS_APART = 1024, /* in one stream, from one operation's numbers to the next's */
};

struct node {
    double weight;
    double changes;
};

struct graph {
    struct sync_options options;
    uint64_t operations, nodes, audit_permille;
    uint64_t change_limit; /* the chance that a node is changed, times 2 to the 32 */
    struct cell **cells[FORMS];
    struct ticket_lock lock;
    struct total changes, failed_audits;
};

struct operation {
    const struct graph *graph;
    bool audits;
    unsigned count, changes;
    struct cell *cells[MAX_VISITS];
    bool changed[MAX_VISITS];
    double seen;
};

FOR_BOTH_FORMS double weight_of(enum form form, struct cell *cell)
{
    return ((const struct node *)cell_read(form, cell))->weight;
}

/* The first node that it changes gives a unit of weight to each of the others. */
FOR_BOTH_FORMS void apply(enum form form, struct operation *operation)
{
    double seen = 0, gain = 1.0 - operation->changes;
    for (unsigned i = 0; i < operation->count; i++) {
        if (operation->changed[i]) {
            struct node *node = cell_write(form, operation->cells[i]);
            node->weight += gain;
            node->changes++;
            gain = 1;
        } else {
            seen += weight_of(form, operation->cells[i]);
        }
    }
    if (operation->audits) {
        seen = 0;
        for (uint64_t i = 0; i < operation->graph->nodes; i++)
            seen += weight_of(form, operation->graph->cells[form][i]);
    }
    *(volatile double *)&operation->seen = seen;
}

static void apply_to_objects(void *operation)
{
    apply(FORM_OBJECT, operation);
}

static bool is_among(struct cell *const *cells, unsigned count, const struct cell *cell)
{
    for (unsigned i = 0; i < count; i++)
        if (cells[i] == cell)
            return true;
    return false;
}

/* The high half of a draw picks a node, and the low half what happens to it. */
static void plan(struct operation *operation, struct cell *const *cells, struct random random)
{
    const struct graph *graph = operation->graph;
    uint64_t nodes = graph->nodes, change_limit = graph->change_limit;
    unsigned count = 1 + random_below(&random, MAX_VISITS), changes = 0;
    for (unsigned i = 0; i < count;) {
        uint64_t draw = random_next(&random);
        struct cell *cell = cells[(draw >> 32) * nodes >> 32];
        if (is_among(operation->cells, i, cell))
            continue;
        bool changed = (uint32_t)draw < change_limit;
        changes += changed;
        operation->changed[i] = changed;
        operation->cells[i++] = cell;
    }
    operation->count = count;
    operation->changes = changes;
    operation->audits =
        graph->audit_permille && random_below(&random, 1000) < graph->audit_permille;
}

static void update(const struct worker *worker, void *shared)
{
    struct graph *graph = shared;
    enum sync sync = sync_method(&graph->options);
    struct operation operation = {.graph = graph};
    struct share share = worker_share(worker, graph->operations);
    struct random random = random_stream(graph->options.options.seed, 0);
    uint64_t changes = 0;
    for (uint64_t number = share.begin; number < share.end; number++) {
        plan(&operation, graph->cells[form_of(sync)], random_skip(random, number * DRAWS_APART));
        if (form_of(sync) == FORM_OBJECT) {
            htm_transact(apply_to_objects, &operation);
        } else {
            sync_enter(sync, &graph->lock);
            apply(FORM_PLAIN, &operation);
            sync_leave(sync, &graph->lock);
        }
        changes += operation.changes;
        if (operation.audits && operation.seen != 0)
            graph->failed_audits.sum++;
    }
    graph->changes.sum += changes;
}

static void make_graph(struct graph *graph)
{
    struct pool *pool = pools_create(1, graph->nodes, sizeof(struct node));
    for (enum form form = 0; form < FORMS; form++) {
        graph->cells[form] = allocate(graph->nodes, sizeof(struct cell *));
        for (uint64_t i = 0; i < graph->nodes; i++)
            graph->cells[form][i] = cell_create(form, pool, &(struct node){0}, sizeof(struct node));
    }
}

static void verify_graph(const struct graph *graph)
{
    enum form form = form_of(sync_method(&graph->options));
    struct node total = {0};
    for (uint64_t i = 0; i < graph->nodes; i++) {
        const struct node *node = cell_peek(form, graph->cells[form][i]);
        total.weight += node->weight;
        total.changes += node->changes;
    }
    verify(total.changes == (double)graph->changes.sum, "a change was lost, or made twice");
    verify(total.weight == 0, "the total weight has changed");
    verify(graph->failed_audits.sum == 0, "an audit saw an operation half done");
}

int main(int argc, char **argv)
{
    struct graph graph = {.operations = 65536};
    const struct size_option sizes[] = {
        {"operations", &graph.operations, 1, 1 << 30, "operations, a transaction each"},
        {"nodes", &graph.nodes, 0, 1 << 24, "4096 at low contention, 256 at high"},
        {"audit-permille", &graph.audit_permille, 0, 1000,
         "chance in 1000 that one also reads every node"},
        {0},
    };
    graph.options = sync_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    bool low = graph.options.contention == CONTENTION_LOW;
    graph.nodes = graph.nodes ?: low ? 4096 : 256;
    graph.change_limit = (UINT64_C(1) << 32) * (low ? 20 : 50) / 100;
    if (graph.nodes < MAX_VISITS)
        errx(EXIT_CANNOT_RUN, "--nodes must be at least %d, for one operation", MAX_VISITS);
    make_graph(&graph);

    team_run(&graph.options.options, update, &graph);

    verify_graph(&graph);
    sync_report(&graph.options);
    printf("graph-update: ok, %" PRIu64 " operations, and the weight is conserved\n",
           graph.operations);
    return 0;
}
