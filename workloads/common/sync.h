/* What the workloads of the hybrid TM paper share: the choice between locks and transactions.
 *
 * Their data is made of cells, each with a line of its own. A cell is plain memory under locks and
 * sections, and otherwise an object. The default depends on the design, which set-up must not, so a
 * workload builds its data in both forms and picks one inside the region. */
#pragma once

#include "common/memory.h"
#include "common/options.h"

#include <htmrt/htmrt.h>
#include <htmrt/objects.h>

#include <stdatomic.h>

enum sync {
    SYNC_LOCK,
    SYNC_SOFTWARE,
    SYNC_HARDWARE,
    SYNC_HYBRID,
    SYNC_SECTION, /* htm_begin and htm_end */
    SYNC_AUTO,
};

enum contention {
    CONTENTION_LOW,
    CONTENTION_HIGH,
};

enum form {
    FORM_PLAIN,
    FORM_OBJECT,
    FORMS,
};

struct sync_options {
    struct options options;
    unsigned sync, contention, counts;
};

struct sync_options sync_parse(int argc, char **argv, const char *summary,
                               const struct size_option *sizes);

/* The method in force, once the region has begun. It is never SYNC_AUTO. */
enum sync sync_method(const struct sync_options *options);

/* Prints the object library's counts to standard error, if --counts asks for them. */
void sync_report(const struct sync_options *options);

static inline enum form form_of(enum sync sync)
{
    return sync == SYNC_LOCK || sync == SYNC_SECTION ? FORM_PLAIN : FORM_OBJECT;
}

/* ---- Cells. Where `form` is a constant, these cost no test ---- */

#define FOR_BOTH_FORMS static inline __attribute__((always_inline))

struct cell;

/* `size` is at most a line. A plain cell comes from `pool`. */
struct cell *cell_create(enum form form, struct pool *pool, const void *contents, size_t size);
void cell_destroy(enum form form, struct pool *pool, struct cell *cell);

FOR_BOTH_FORMS const void *cell_read(enum form form, struct cell *cell)
{
    return form == FORM_OBJECT ? htm_open_read((struct htm_object *)cell) : cell;
}

FOR_BOTH_FORMS void *cell_write(enum form form, struct cell *cell)
{
    return form == FORM_OBJECT ? htm_open_write((struct htm_object *)cell) : cell;
}

/* For when no other thread is running. */
const void *cell_peek(enum form form, const struct cell *cell);

/* ---- Critical sections on plain cells ---- */

struct ticket_lock {
    LINE_ALIGNED _Atomic uint32_t next;
    _Atomic uint32_t serving;
};

void ticket_wait(const struct ticket_lock *lock, uint32_t ticket);

static inline void sync_enter(enum sync sync, struct ticket_lock *lock)
{
    if (sync == SYNC_SECTION) {
        htm_begin();
        return;
    }
    uint32_t ticket = lock->next++;
    if (lock->serving != ticket)
        ticket_wait(lock, ticket);
}

static inline void sync_leave(enum sync sync, struct ticket_lock *lock)
{
    if (sync == SYNC_SECTION)
        htm_end();
    else
        atomic_store_explicit(&lock->serving, lock->serving + 1, memory_order_release);
}
