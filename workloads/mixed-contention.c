/* Listing 3 of the paper on concurrent irrevocability. Short transactions fight over a small array,
 * and whenever one takes the lock it stops the long ones on a large array, which share nothing
 * with it.
 *
 * An update multiplies an element by FACTOR several times. Updates therefore commute, and the
 * product of an array tells exactly how many it has received. */
#include "common/workload.h"

/* It is 5 modulo 8, so its powers modulo 2^64 repeat only after 2^62. */
#define FACTOR UINT64_C(0x9e3779b97f4a7c15)

struct array {
    uint64_t *elements;
    uint64_t length;
};

struct benchmark {
    LINE_ALIGNED struct options options;
    uint64_t transactions;     /* numTrans */
    uint64_t max_batch;        /* maxTransLoop */
    uint64_t updates;          /* innerLoops */
    uint64_t hot_transactions; /* numHighContTransPerLoop */
    uint64_t steps;
    struct array small, large;
    uint64_t rounds;  /* turns of the outer loop */
    uint8_t *batches; /* transLoop, for each round */
};

static void fill_with_ones(struct array *array)
{
    array->elements = allocate(array->length, sizeof *array->elements);
    for (uint64_t i = 0; i < array->length; i++)
        array->elements[i] = 1;
}

/* Draws each round's batch, into `batches` if that is not NULL. Returns the number of rounds. */
static uint64_t plan_rounds(const struct benchmark *benchmark, uint8_t *batches)
{
    struct random random = random_stream(benchmark->options.seed, INPUT_STREAM);
    uint64_t rounds = 0;
    for (uint64_t left = benchmark->transactions; left > 0; rounds++) {
        uint64_t batch = random_below(&random, benchmark->max_batch + 1);
        if (batch > left)
            batch = left;
        if (batches)
            batches[rounds] = batch;
        left -= batch;
    }
    return rounds;
}

static void update_atomically(const struct array *array, uint64_t updates, uint64_t steps,
                              struct random *random)
{
    htm_begin();
    for (uint64_t i = 0; i < updates; i++) {
        uint64_t *element = &array->elements[random_below(random, array->length)];
        uint64_t value = *element;
        for (uint64_t step = 0; step < steps; step++)
            value *= FACTOR;
        *element = value;
    }
    htm_end();
}

static void run_rounds(const struct worker *worker, void *shared)
{
    const struct benchmark *benchmark = shared;
    struct share share = worker_share(worker, benchmark->rounds);
    for (uint64_t round = share.begin; round < share.end; round++) {
        struct random random = random_stream(benchmark->options.seed, round);
        for (uint64_t i = 0; i < benchmark->hot_transactions; i++)
            update_atomically(&benchmark->small, 1, benchmark->steps, &random);
        for (uint64_t i = 0; i < benchmark->batches[round]; i++)
            update_atomically(&benchmark->large, benchmark->updates, benchmark->steps, &random);
    }
}

static uint64_t power(uint64_t base, uint64_t exponent)
{
    uint64_t result = 1;
    for (; exponent > 0; exponent /= 2, base *= base)
        if (exponent % 2)
            result *= base;
    return result;
}

/* Returns a checksum of the array. */
static uint64_t verify_array(const struct array *array, uint64_t multiplications)
{
    uint64_t product = 1, sum = 0;
    for (uint64_t i = 0; i < array->length; i++) {
        product *= array->elements[i];
        sum += array->elements[i];
    }
    verify(product == power(FACTOR, multiplications), "an array has missed an update");
    return sum;
}

int main(int argc, char **argv)
{
    struct benchmark benchmark = {
        .transactions = 1024,
        .max_batch = 16,
        .updates = 32,
        .hot_transactions = 8,
        .steps = 32,
        .small.length = 8,
        .large.length = 1000000,
    };
    const struct size_option sizes[] = {
        {"transactions", &benchmark.transactions, 1, 1 << 30, "transactions on the large array"},
        {"max-batch", &benchmark.max_batch, 1, UINT8_MAX, "most of those in one round"},
        {"updates", &benchmark.updates, 1, 1 << 20, "updates in each of them"},
        {"hot-transactions", &benchmark.hot_transactions, 0, 1 << 20,
         "transactions on the small array in each round"},
        {"steps", &benchmark.steps, 1, 1 << 20, "multiplications in an update"},
        {"small-array", &benchmark.small.length, 1, 1 << 28, "elements of the small array"},
        {"large-array", &benchmark.large.length, 1, 1 << 28, "elements of the large array"},
        {0},
    };
    benchmark.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    fill_with_ones(&benchmark.small);
    fill_with_ones(&benchmark.large);
    benchmark.rounds = plan_rounds(&benchmark, NULL);
    benchmark.batches = allocate(benchmark.rounds, sizeof *benchmark.batches);
    plan_rounds(&benchmark, benchmark.batches);

    team_run(&benchmark.options, run_rounds, &benchmark);

    uint64_t hot = benchmark.rounds * benchmark.hot_transactions;
    uint64_t checksum = verify_array(&benchmark.small, hot * benchmark.steps);
    checksum += verify_array(&benchmark.large,
                             benchmark.transactions * benchmark.updates * benchmark.steps);
    printf("mixed-contention: ok, %" PRIu64 " short and %" PRIu64 " long transactions, "
           "checksum %016" PRIx64 "\n",
           hot, benchmark.transactions, checksum);
    return 0;
}
