/* Finds the instrumented clone of a function that is called through a pointer. Each executable and
 * library registers a table of them as it is loaded. */
#include "elision.h"
#include "fatal.h"
#include "itm/abi.h"
#include "itm/transaction.h"

#include <stdlib.h>

struct clone {
    void *original, *clone;
};

/* Guarded by the lock of the blocks, which are its only readers. */
static struct table {
    struct clone *clones; /* sorted */
    size_t count;
    struct table *next;
} * tables;

static int compare(const void *a, const void *b)
{
    uintptr_t first = (uintptr_t)((const struct clone *)a)->original;
    uintptr_t second = (uintptr_t)((const struct clone *)b)->original;
    return (first > second) - (first < second);
}

/* Not elided, so that the statistics count only the program's own sections. */
static void lock_tables(void)
{
    if (!holds_find(&transaction_lock))
        exclusion_take(&transaction_lock, parts_for(USE_MUTEX), FOR_EVER);
}

static void unlock_tables(void)
{
    if (!holds_find(&transaction_lock))
        exclusion_release(&transaction_lock, parts_for(USE_MUTEX));
}

void _ITM_registerTMCloneTable(void *table, size_t count)
{
    struct table *added = malloc(sizeof *added);
    if (!added)
        htmrt_fatal("there is no memory left for a table of transactional clones");
    qsort(table, count, sizeof(struct clone), compare);
    lock_tables();
    *added = (struct table){table, count, tables};
    tables = added;
    unlock_tables();
}

void _ITM_deregisterTMCloneTable(void *table)
{
    lock_tables();
    struct table **link = &tables;
    while (*link && (*link)->clones != table)
        link = &(*link)->next;
    struct table *removed = *link;
    if (removed)
        *link = removed->next;
    unlock_tables();
    free(removed);
}

static void *find_clone(void *function)
{
    const struct clone key = {.original = function};
    for (const struct table *table = tables; table; table = table->next) {
        const struct clone *found = bsearch(&key, table->clones, table->count, sizeof key, compare);
        if (found)
            return found->clone;
    }
    return NULL;
}

void *_ITM_getTMCloneOrIrrevocable(void *function)
{
    return find_clone(function) ?: function;
}

void *_ITM_getTMCloneSafe(void *function)
{
    void *clone = find_clone(function);
    if (!clone)
        htmrt_fatal("a __transaction block called a function that is not transaction_safe");
    return clone;
}
