/* The example of the paper on commit on overflow: a critical section finds the maximum of an array
 * that is larger than the cache. It only reads, so it overflows only if reads are tracked in the
 * L1, unless it is asked to record its progress too. */
#include "common/workload.h"

#include <immintrin.h>

struct search { /* NOLINT(clang-analyzer-optin.performance.Padding): shared words get own lines */
    LINE_ALIGNED struct options options;
    uint64_t searches, elements, record, hle;
    uint64_t *array;
    uint64_t *running_maxima;
    LINE_ALIGNED uint64_t sum_of_maxima;
    LINE_ALIGNED int lock;
};

static void begin(struct search *search)
{
    if (!search->hle) {
        htm_begin();
        return;
    }
    for (int held = 1;;) {
        while (__atomic_load_n(&search->lock, __ATOMIC_RELAXED))
            _mm_pause();
        __asm__ volatile("xacquire xchg %0, %1" : "+r"(held), "+m"(search->lock) : : "memory");
        if (!held)
            return;
    }
}

static void end(struct search *search)
{
    if (search->hle)
        __asm__ volatile("xrelease movl $0, %0" : "=m"(search->lock) : : "memory");
    else
        htm_end();
}

static uint64_t find_maximum(const struct search *search)
{
    uint64_t maximum = 0;
    for (uint64_t i = 0; i < search->elements; i++) {
        if (search->array[i] > maximum)
            maximum = search->array[i];
        if (search->record)
            search->running_maxima[i] = maximum;
    }
    return maximum;
}

static void run_searches(const struct worker *worker, void *shared)
{
    struct search *search = shared;
    struct share share = worker_share(worker, search->searches);
    for (uint64_t i = share.begin; i < share.end; i++) {
        begin(search);
        uint64_t sum = *(volatile uint64_t *)&search->sum_of_maxima;
        search->sum_of_maxima = sum + find_maximum(search);
        end(search);
    }
}

int main(int argc, char **argv)
{
    struct search search = {.searches = 256, .elements = 8192};
    const struct size_option sizes[] = {
        {"searches", &search.searches, 1, 1 << 28, "searches, a section each"},
        {"elements", &search.elements, 1, 1 << 28, "8-byte elements of the array"},
        {"record", &search.record, 0, 1, "1 also stores the maximum so far, for each element"},
        {"hle", &search.hle, 0, 1, "1 uses an elided spin lock in place of htm_begin"},
        {0},
    };
    search.options = options_parse(argc, argv, WORKLOAD_SUMMARY, sizes);
    search.array = allocate(search.elements, sizeof *search.array);
    search.running_maxima = allocate(search.elements, sizeof *search.running_maxima);
    struct random random = random_stream(search.options.seed, INPUT_STREAM);
    for (uint64_t i = 0; i < search.elements; i++)
        search.array[i] = 1 + random_below(&random, UINT32_MAX);

    team_run(&search.options, run_searches, &search);

    uint64_t maximum = find_maximum(&search);
    verify(search.sum_of_maxima == search.searches * maximum, "a search's result was lost");
    printf("array-max: ok, %" PRIu64 " searches found %" PRIu64 "\n", search.searches, maximum);
    return 0;
}
