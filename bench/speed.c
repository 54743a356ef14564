/* Times each kind of event, and each workload, on this htmsim and on an earlier one. Both run the
 * same guests, turn about, so that a noisy host slows them alike. */
#include "series.h"
#include "targets.h"
#include "timing.h"

#include "base/alloc.h"
#include "base/common.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum build {
    EARLIER,
    CURRENT,
    BUILDS
};

/* The least gains that pass. Single workloads are too noisy to show that nothing was lost. */
static const struct goal {
    double in_order, out_of_order, least;
} faster = {2, 3, 1}, no_slower = {0.9, 0.9, 0.5};

struct bench {
    const char *htmsim[BUILDS];
    int rounds;
    const struct goal *goal;
};

struct times {
    double seconds[BUILDS];
};

static const struct event {
    const char *label, *machine, *kind, *count, *threads;
} events[] = {
    {"A loop of 9 instructions that hits", "inorder16", "hit", "40000000", "1"},
    {"The same on 16 cores that share nothing", "inorder16", "hit", "16000000", "16"},
    {"The same on one core of `ooo16`", "ooo16", "hit", "2000000", "1"},
    {"A miss served by the L2", "inorder16", "miss", "400000", "1"},
    {"An empty transaction", "inorder16", "empty", "2000000", "1"},
    {"A transaction's first read of a line", "inorder16", "read", "4000000", "1"},
    {"Its first write", "inorder16", "write", "1600000", "1"},
};

static struct times time_both(const struct bench *bench, const char *machine,
                              const char *const *guest)
{
    struct times mean = {0};
    for (int round = 0; round < bench->rounds; round++)
        for (int build = 0; build < BUILDS; build++)
            mean.seconds[build] += measure(LISTS(WORDS(bench->htmsim[build], "run", "--quiet",
                                                       "--machine", machine, "--"),
                                                 guest),
                                           0)
                                       .cpu_seconds /
                                   bench->rounds;
    return mean;
}

static double gain(struct times times)
{
    return times.seconds[EARLIER] / times.seconds[CURRENT];
}

static void time_events(const struct bench *bench, const char *guest)
{
    puts("| Event | Earlier | Now | Gain |\n|---|--:|--:|--:|");
    for (const struct event *event = events; event < events + COUNT_OF(events); event++) {
        struct times times = time_both(bench, event->machine,
                                       WORDS(guest, event->kind, event->count, event->threads));
        struct times fixed =
            time_both(bench, event->machine, WORDS(guest, event->kind, "0", event->threads));
        printf("| %s |", event->label);
        for (int build = 0; build < BUILDS; build++) {
            times.seconds[build] -= fixed.seconds[build];
            printf(" %.1f ns |", times.seconds[build] * 1e9 / strtod(event->count, NULL));
        }
        printf(" %.2f |\n", gain(times));
    }
}

static bool time_workloads(const struct bench *bench, const char *folder, char **names)
{
    static const char *const machines[] = {"inorder16", "ooo16"};
    struct series gains[COUNT_OF(machines)] = {0};
    double least = INFINITY;
    puts("\n| Workload | `inorder16` | Gain | `ooo16` | Gain |\n|---|--:|--:|--:|--:|");
    for (; *names; names++) {
        char *path = xasprintf("%s/%s", folder, *names);
        printf("| %s |", *names);
        for (size_t i = 0; i < COUNT_OF(machines); i++) {
            struct times times = time_both(bench, machines[i], WORDS(path, "--scale=0.3"));
            printf(" %.2f s | %.2f |", times.seconds[CURRENT], gain(times));
            series_add(&gains[i], gain(times));
            least = fmin(least, gain(times));
        }
        putchar('\n');
        free(path);
    }
    const struct target targets[] = {
        {"Gain on `inorder16`", series_mean(&gains[0]), bench->goal->in_order, AT_LEAST},
        {"Gain on `ooo16`", series_mean(&gains[1]), bench->goal->out_of_order, AT_LEAST},
        {"The least gain", least, bench->goal->least, AT_LEAST},
    };
    return targets_check(targets, COUNT_OF(targets));
}

/* NULL if there is none. */
static const struct goal *goal_named(const char *name)
{
    if (strcmp(name, "faster") == 0)
        return &faster;
    return strcmp(name, "no-slower") == 0 ? &no_slower : NULL;
}

int main(int argc, char **argv)
{
    long rounds = argc > 7 ? strtol(argv[1], NULL, 10) : 0;
    const struct goal *goal = rounds > 0 ? goal_named(argv[2]) : NULL;
    if (!goal || rounds > 100)
        errx(EXIT_CANNOT_MEASURE,
             "needs a number of rounds, 'faster' or 'no-slower', an earlier "
             "htmsim, this one, the guest of events, a folder, and workloads in it");
    struct bench bench = {{argv[3], argv[4]}, (int)rounds, goal};
    setvbuf(stdout, NULL, _IOLBF, 0);
    time_events(&bench, argv[5]);
    return !time_workloads(&bench, argv[6], argv + 7);
}
