/* Vector reduction, from the hybrid TM paper: atomic additions to random elements of a vector. The
 * critical section is so short that its time is mostly the cost of beginning and ending it. */
#include "common/workload.h"
#include "vector-reduction/costs.h"

struct vector {
    struct sync_options options;
    uint64_t operations, elements, measure_costs;
    struct cell **cells[FORMS];
    struct ticket_lock *locks;
};

FOR_BOTH_FORMS void add(enum form form, struct cell *cell)
{
    *(double *)cell_write(form, cell) += 1;
}

static void add_to_object(void *cell)
{
    add(FORM_OBJECT, cell);
}

static void reduce(const struct worker *worker, void *shared)
{
    const struct vector vector = *(const struct vector *)shared;
    enum sync sync = sync_method(&vector.options);
    struct cell **cells = vector.cells[form_of(sync)];
    struct share share = worker_share(worker, vector.operations);
    struct random random = random_skip(random_stream(vector.options.options.seed, 0), share.begin);
    struct costs costs = {0};
    for (uint64_t operation = share.begin; operation < share.end; operation++) {
        uint64_t element = random_below(&random, vector.elements);
        if (vector.measure_costs) {
            costs_add_and_measure(&costs, sync, cells[element], &vector.locks[element]);
        } else if (form_of(sync) == FORM_OBJECT) {
            htm_transact(add_to_object, cells[element]);
        } else {
            sync_enter(sync, &vector.locks[element]);
            add(FORM_PLAIN, cells[element]);
            sync_leave(sync, &vector.locks[element]);
        }
    }
    if (vector.measure_costs && worker->index == 0)
        costs_print(&costs);
}

static void make_vector(struct vector *vector)
{
    struct pool *pool = pools_create(1, vector->elements, sizeof(double));
    vector->locks = allocate(vector->elements, sizeof *vector->locks);
    for (enum form form = 0; form < FORMS; form++) {
        vector->cells[form] = allocate(vector->elements, sizeof(struct cell *));
        for (uint64_t i = 0; i < vector->elements; i++)
            vector->cells[form][i] = cell_create(form, pool, &(double){0}, sizeof(double));
    }
}

static void verify_vector(const struct vector *vector)
{
    enum form form = form_of(sync_method(&vector->options));
    double sum = 0;
    for (uint64_t i = 0; i < vector->elements; i++)
        sum += *(const double *)cell_peek(form, vector->cells[form][i]);
    verify(sum == (double)vector->operations, "an addition was lost, or made twice");
}

int main(int argc, char **argv)
{
    struct vector vector = {.operations = 128000};
    const struct size_option sizes[] = {
        {"operations", &vector.operations, 1, 1 << 30, "additions, a transaction each"},
        {"elements", &vector.elements, 0, 1 << 24, "2048 at low contention, 16 at high"},
        {"costs", &vector.measure_costs, 0, 1, "1 prints what each step of an addition takes"},
        {0},
    };
    vector.options = sync_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    if (!vector.elements)
        vector.elements = vector.options.contention == CONTENTION_LOW ? 2048 : 16;
    make_vector(&vector);

    team_run(&vector.options.options, reduce, &vector);

    verify_vector(&vector);
    sync_report(&vector.options);
    printf("vector-reduction: ok, %" PRIu64 " additions, and the vector has them all\n",
           vector.operations);
    return 0;
}
