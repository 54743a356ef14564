/* False sharing in each kind of layout: `layouts CASE`. With ADVISED, each is changed just as the
 * profile says. It uses nothing of htmsim's. */
#include <immintrin.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef ADVISED
#define APART          alignas(64)
#define ALLOCATE(size) aligned_alloc(64, ((size) + 63) / 64 * 64)
typedef struct {
    APART volatile long value;
} count;
#define VALUE(element) (element).value
#else
#define APART
#define ALLOCATE(size) malloc(size)
typedef volatile long count;
#define VALUE(element) (element)
#endif

enum {
    THREADS = 3,
    ROUNDS = 150,
};

struct node { // NOLINT(clang-analyzer-optin.performance.Padding): it follows the advice
    struct node *next;
    APART volatile long key;
    APART volatile long height;
};

struct worker {
    APART volatile int tasks;
    volatile int steals;
};

typedef struct {
    long length;
    struct worker crew[];
} team;

static alignas(64) struct {
    APART volatile long pushes;
    APART volatile long pops;
    APART volatile long peeks;
} queue;
static alignas(64) struct worker workers[THREADS];
static alignas(64) count counts[THREADS];
static APART volatile char busy;
static APART volatile char idle;
static alignas(64) struct {
    struct node *first;
    team *team;
    void *untyped, *blocks[THREADS];
} heap;
static void *on_stack;
static pthread_barrier_t start;

#define EACH_ROUND(...)                                                                            \
    pthread_barrier_wait(&start);                                                                  \
    for (int round = 0; round < ROUNDS; round++) {                                                 \
        if (_xbegin() == _XBEGIN_STARTED) {                                                        \
            __VA_ARGS__;                                                                           \
            for (volatile int i = 0; i < 30; i++) {                                                \
            }                                                                                      \
            _xend();                                                                               \
        }                                                                                          \
    }

static void global_fields(intptr_t id)
{
    EACH_ROUND(if (id == 0) queue.pushes++; else if (id == 1) queue.pops++; else queue.peeks++)
}

static void global_structs(intptr_t id)
{
    EACH_ROUND(workers[id].steals++)
}

static void global_numbers(intptr_t id)
{
    EACH_ROUND(VALUE(counts[id])++)
}

static void two_variables(intptr_t id)
{
    EACH_ROUND(if (id == 0) busy++; else if (id == 1) idle++)
}

/* Only another block points to this one. */
static void heap_fields(intptr_t id)
{
    EACH_ROUND(if (id == 0) heap.first->next->height++; else(void) heap.first->next->key)
}

/* Only a local variable has the type. */
static void heap_structs(intptr_t id)
{
    struct worker *self = (struct worker *)heap.untyped + id;
    EACH_ROUND(self->steals++)
}

/* Likewise, on the leading thread's stack. */
static void stack_structs(intptr_t id)
{
    struct worker *self = (struct worker *)on_stack + id;
    EACH_ROUND(self->steals++)
}

static void flexible_array(intptr_t id)
{
    EACH_ROUND(heap.team->crew[id].tasks++)
}

static void two_blocks(intptr_t id)
{
    EACH_ROUND(++*(volatile char *)heap.blocks[id])
}

static void no_type(intptr_t id)
{
    EACH_ROUND(((volatile char *)heap.untyped)[id * (intptr_t)sizeof(struct worker)]++)
}

static const struct layout {
    const char *name;
    void (*body)(intptr_t id);
} layouts[] =
    {
        {"global_fields", global_fields},   {"global_structs", global_structs},
        {"global_numbers", global_numbers}, {"two_variables", two_variables},
        {"heap_fields", heap_fields},       {"heap_structs", heap_structs},
        {"flexible_array", flexible_array}, {"stack_structs", stack_structs},
        {"two_blocks", two_blocks},         {"no_type", no_type},
},
  *layout = layouts;

static void *run(void *id)
{
    layout->body((intptr_t)id);
    return NULL;
}

#define ZEROED(size) memset(ALLOCATE(size), 0, size)

static void allocate(void)
{
    heap.first = ZEROED(sizeof(struct node));
    heap.first->next = memset(aligned_alloc(64, 256), 0, 256);
    heap.team = ZEROED(sizeof(team) + THREADS * sizeof(struct worker));
    heap.untyped = ZEROED(THREADS * sizeof(struct worker));
    for (int i = 0; i < THREADS; i++)
        heap.blocks[i] = ZEROED(8);
}

static void *lead(void *unused)
{
    alignas(64) struct worker crew[THREADS] = {0};
    on_stack = crew;
    allocate();
    busy = idle = 0;
    VALUE(counts[0]) = 0;
    queue.pops = workers[0].tasks = 0;
    pthread_t threads[THREADS];
    pthread_barrier_init(&start, NULL, THREADS);
    for (intptr_t i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, run, (void *)i);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    on_stack = NULL;
    return unused;
}

/* With a second argument, a new thread leads, and so has the structs on its stack. */
int main(int argc, char **argv)
{
    while (argc > 1 && strcmp(layout->name, argv[1]) != 0)
        layout++;
    if (argc <= 2)
        return lead(NULL) != NULL;
    pthread_t leader;
    return pthread_create(&leader, NULL, lead, NULL) || pthread_join(leader, NULL);
}
