/* Threads take locks of every kind in random nests, and hold their data to invariants. Between a
 * load and its store, a section may overflow, fault or make a system call, which is where a design
 * that turns irrevocable would lose an inner lock.
 *
 *     stress               uses each lock once before the threads start
 *     stress OPERATIONS    does not, so they race to set the locks up */
#include "elide/guests/threads.h"

#include <htmrt/marks.h>
#include <sys/syscall.h>

enum {
    ACCOUNTS = 4,
    PAGE_BYTES = 4096,
    OVERFLOW_PAGES = 20, /* more than a set has ways */
};

static struct account {
    _Alignas(64) pthread_mutex_t mutex;
    volatile long balance;
} accounts[ACCOUNTS];

/* The order of locks: the pair's, the first accounts', htm_begin's, the last account's. */
static pthread_rwlock_t pair_lock = PTHREAD_RWLOCK_INITIALIZER;
static struct line pair[2], in_sections;

static long operations = 60;
static pthread_barrier_t barrier;

static struct worker {
    _Alignas(64) uint64_t random;
    long deposits, writes, sections;
    volatile char *overflow, *fresh;
} workers[4];

static unsigned below(struct worker *worker, unsigned bound)
{
    worker->random = worker->random * 6364136223846793005 + 1442695040888963407;
    return (worker->random >> 33) % bound;
}

static void linger(struct worker *worker)
{
    unsigned choice = below(worker, 40);
    if (choice < 4)
        for (int page = 0; page < OVERFLOW_PAGES; page++)
            worker->overflow[page * PAGE_BYTES]++;
    else if (choice == 4)
        syscall(SYS_getppid);
    else if (choice == 5)
        *(worker->fresh += PAGE_BYTES) = 1;
    compute(below(worker, 100));
}

static void add(struct worker *worker, struct account *account, long amount)
{
    long balance = account->balance;
    linger(worker);
    account->balance = balance + amount;
}

static void increment(struct worker *worker, struct line *line)
{
    uint64_t value = line->value;
    linger(worker);
    line->value = value + 1;
}

static void deposit_in(struct worker *worker, struct account *account)
{
    if (below(worker, 2) || pthread_mutex_trylock(&account->mutex) != 0)
        OK(pthread_mutex_lock(&account->mutex));
    add(worker, account, 1);
    worker->deposits++;
    OK(pthread_mutex_unlock(&account->mutex));
}

static void deposit(struct worker *worker)
{
    deposit_in(worker, &accounts[below(worker, ACCOUNTS)]);
}

static void transfer(struct worker *worker)
{
    unsigned first = below(worker, ACCOUNTS - 1);
    struct account *both[] = {&accounts[first],
                              &accounts[first + 1 + below(worker, ACCOUNTS - 1 - first)]};
    OK(pthread_mutex_lock(&both[0]->mutex));
    OK(pthread_mutex_lock(&both[1]->mutex));
    unsigned side = below(worker, 2);
    add(worker, both[side], 5);
    OK(pthread_mutex_unlock(&both[side]->mutex));
    add(worker, both[!side], -5);
    OK(pthread_mutex_unlock(&both[!side]->mutex));
}

static void hand_over_hand(struct worker *worker)
{
    OK(pthread_mutex_lock(&accounts[0].mutex));
    for (int i = 1; i < ACCOUNTS; i++) {
        add(worker, &accounts[i - 1], -1);
        OK(pthread_mutex_lock(&accounts[i].mutex));
        OK(pthread_mutex_unlock(&accounts[i - 1].mutex));
        add(worker, &accounts[i], 1);
    }
    OK(pthread_mutex_unlock(&accounts[ACCOUNTS - 1].mutex));
}

static void write_pair(struct worker *worker)
{
    OK(pthread_rwlock_wrlock(&pair_lock));
    increment(worker, &pair[0]);
    increment(worker, &pair[1]);
    worker->writes++;
    OK(pthread_rwlock_unlock(&pair_lock));
}

static void read_pair(struct worker *worker)
{
    OK(pthread_rwlock_rdlock(&pair_lock));
    uint64_t first = pair[0].value;
    if (below(worker, 2))
        deposit(worker);
    else
        linger(worker);
    uint64_t second = pair[1].value;
    OK(pthread_rwlock_unlock(&pair_lock));
    expect_equal(first, second);
}

static void section_among_mutexes(struct worker *worker)
{
    bool inside = below(worker, 2);
    if (inside)
        OK(pthread_mutex_lock(&accounts[0].mutex));
    htm_begin();
    if (below(worker, 2))
        deposit_in(worker, &accounts[ACCOUNTS - 1]);
    increment(worker, &in_sections);
    worker->sections++;
    htm_end();
    if (inside)
        OK(pthread_mutex_unlock(&accounts[0].mutex));
}

static void *work(void *number)
{
    static void (*const choices[])(struct worker *) = {deposit,
                                                       deposit,
                                                       transfer,
                                                       transfer,
                                                       hand_over_hand,
                                                       write_pair,
                                                       read_pair,
                                                       read_pair,
                                                       section_among_mutexes,
                                                       section_among_mutexes};
    struct worker *worker = &workers[(intptr_t)number];
    worker->random = (uintptr_t)number + htm_ask(HTM_QUERY_SEED, 0) * 4;
    worker->overflow = (char *)touched_lines(OVERFLOW_PAGES * PAGE_BYTES / sizeof(struct line));
    worker->fresh = fresh_pages((2 * ACCOUNTS * operations + 1) * PAGE_BYTES);
    pthread_barrier_wait(&barrier);
    htm_roi_begin();
    for (long i = 0; i < operations; i++)
        choices[below(worker, sizeof choices / sizeof *choices)](worker);
    return NULL;
}

static void use_each_lock(void)
{
    for (int i = 0; i < ACCOUNTS; i++)
        OK(pthread_mutex_lock(&accounts[i].mutex) || pthread_mutex_unlock(&accounts[i].mutex));
    OK(pthread_rwlock_wrlock(&pair_lock) || pthread_rwlock_unlock(&pair_lock));
    htm_begin();
    htm_end();
}

int main(int argc, char **argv)
{
    if (argc > 1)
        operations = strtol(argv[1], NULL, 10);
    else
        use_each_lock();
    OK(pthread_barrier_init(&barrier, NULL, 4));
    on_four_threads(work);
    htm_roi_end();

    long balance = 0, deposits = 0, writes = 0, sections = 0;
    for (int i = 0; i < ACCOUNTS; i++)
        balance += accounts[i].balance;
    for (int i = 0; i < 4; i++) {
        deposits += workers[i].deposits;
        writes += workers[i].writes;
        sections += workers[i].sections;
    }
    expect_equal(balance, deposits);
    expect_equal(pair[1].value, writes);
    expect_equal(in_sections.value, sections);
    return 0;
}
