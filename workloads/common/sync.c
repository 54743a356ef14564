#include "common/sync.h"

#include "common/verdict.h"

#include <htmrt/designs.h>
#include <htmrt/marks.h>

#include <err.h>
#include <immintrin.h>
#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>

/* A waiter looks again when those ahead of it can have had their turns, at the earliest. Otherwise
 * each release would have to send the line to every waiter. A turn takes at least two misses. */
enum {
    PAUSES_PER_TURN = 64
};

static bool every_thread_has_a_cpu;

struct sync_options sync_parse(int argc, char **argv, const char *summary,
                               const struct size_option *sizes)
{
    struct sync_options parsed = {.sync = SYNC_AUTO, .contention = CONTENTION_HIGH};
    const struct choice_option choices[] = {
        {"sync", &parsed.sync, "lock|software|hardware|hybrid|section|auto",
         "auto is hybrid under that design, and else section"},
        {"contention", &parsed.contention, "low|high", "picks the sizes that are left at 0"},
        {"counts", &parsed.counts, "no|yes", "prints how the transactions on objects ran"},
        {0},
    };
    parsed.options = options_parse_with(argc, argv, summary, sizes, choices);
    every_thread_has_a_cpu = parsed.options.threads <= htm_ask(HTM_QUERY_CONTEXTS, 0);
    if (parsed.sync == SYNC_SOFTWARE)
        htm_objects_set(HTM_OBJECTS_MODE, HTM_OBJECTS_SOFTWARE);
    else if (parsed.sync == SYNC_HARDWARE)
        htm_objects_set(HTM_OBJECTS_MODE, HTM_OBJECTS_HARDWARE);
    return parsed;
}

static void refuse(void)
{
    errx(EXIT_CANNOT_RUN, "--sync hardware and --sync hybrid need htmsim's --design hybrid");
}

enum sync sync_method(const struct sync_options *options)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    bool has_hardware = htm_ask(HTM_QUERY_DESIGN, 0) & HTM_DESIGN_HYBRID;
    if (options->sync == SYNC_AUTO)
        return has_hardware ? SYNC_HYBRID : SYNC_SECTION;
    if (!has_hardware && (options->sync == SYNC_HARDWARE || options->sync == SYNC_HYBRID))
        pthread_once(&once, refuse);
    return options->sync;
}

void sync_report(const struct sync_options *options)
{
    if (options->counts)
        fprintf(stderr,
                "commits: %" PRIu64 " hardware, %" PRIu64 " software, %" PRIu64
                " exclusive; failed attempts: %" PRIu64 "\n",
                htm_objects_count(HTM_OBJECTS_HARDWARE_COMMITS),
                htm_objects_count(HTM_OBJECTS_SOFTWARE_COMMITS),
                htm_objects_count(HTM_OBJECTS_EXCLUSIVE_COMMITS),
                htm_objects_count(HTM_OBJECTS_FAILED_ATTEMPTS));
}

struct cell *cell_create(enum form form, struct pool *pool, const void *contents, size_t size)
{
    if (form == FORM_OBJECT)
        return (struct cell *)htm_object_create(size, contents);
    return memcpy(pool_take(pool), contents, size);
}

void cell_destroy(enum form form, struct pool *pool, struct cell *cell)
{
    if (form == FORM_OBJECT)
        htm_object_destroy((struct htm_object *)cell);
    else
        pool_recycle(pool, cell);
}

const void *cell_peek(enum form form, const struct cell *cell)
{
    return form == FORM_OBJECT ? htm_object_peek((const struct htm_object *)cell) : cell;
}

void ticket_wait(const struct ticket_lock *lock, uint32_t ticket)
{
    HTM_MARK(HTM_MARK_WAIT_BEGIN, 0);
    if (every_thread_has_a_cpu) {
        for (uint32_t ahead; (ahead = ticket - lock->serving) > 0;)
            for (uint32_t pauses = (ahead - 1) * PAUSES_PER_TURN + 1; pauses > 0; pauses--)
                _mm_pause();
    } else {
        while (lock->serving != ticket)
            sched_yield();
    }
    HTM_MARK(HTM_MARK_WAIT_END, 0);
}
