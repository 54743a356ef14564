/* Times htmsim beside Cachegrind on each workload, prints the results as Markdown, and checks them
 * against the project's targets. The exit status is 1 if a target is missed. */
#include "targets.h"
#include "timing.h"

#include <err.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#define NATIVELY WORDS(NULL)
#define CACHEGRIND                                                                                 \
    WORDS("valgrind", "--tool=cachegrind", "--cache-sim=yes", "--cachegrind-out-file=/dev/null")
#define HTMSIM(path, cores) WORDS(path, "run", "--quiet", "--cores", cores, "--")

#define OBSERVED(path, ...) WORDS(path, "run", "--quiet", "--cores", "16", __VA_ARGS__, "--")

enum {
    RUNS = 2,
    START_UP_RUNS = 5
};

/* How long Cachegrind must spend on the part of a workload that grows with `--scale`. */
static const double MIN_WORK_SECONDS = 1;

enum ratio {
    ONE_CORE,
    SIXTEEN_CORES,
    FAST_FORWARD,
    RATIO_COUNT
};

struct result {
    unsigned scale;
    struct cost native, cachegrind;
    double ratios[RATIO_COUNT]; /* of htmsim's time to Cachegrind's */
    double profiled, traced;    /* of the time with 16 cores and the option to that without */
    double native_mebibytes, simulated_mebibytes; /* both with 16 threads */
};

/* The least power of two for which the work outweighs the fixed costs of starting and setting up.
 */
static unsigned choose_scale(const char *workload)
{
    const char *const *no_work = WORDS(workload, "--threads=1", "--scale=1e-9");
    double fixed = measure(CACHEGRIND, no_work, RUNS).seconds;
    for (unsigned scale = 8;; scale *= 2) {
        char option[32];
        snprintf(option, sizeof option, "--scale=%u", scale);
        double work =
            measure(CACHEGRIND, WORDS(workload, "--threads=1", option), 1).seconds - fixed;
        if (work >= fmax(MIN_WORK_SECONDS, 3 * fixed))
            return scale;
    }
}

static struct result time_workload(const char *htmsim, const char *workload)
{
    struct result result = {.scale = choose_scale(workload)};
    char scale[32];
    snprintf(scale, sizeof scale, "--scale=%u", result.scale);
    const char *const *one_thread = WORDS(workload, scale, "--threads=1");
    const char *const *sixteen_threads = WORDS(workload, scale, "--threads=16");
    const char *const *unmeasured = WORDS(workload, scale, "--threads=1", "--empty-region");

    result.native = measure(NATIVELY, one_thread, RUNS);
    result.cachegrind = measure(CACHEGRIND, one_thread, RUNS);
    const struct cost costs[RATIO_COUNT] = {
        [ONE_CORE] = measure(HTMSIM(htmsim, "1"), one_thread, RUNS),
        [SIXTEEN_CORES] = measure(HTMSIM(htmsim, "16"), sixteen_threads, RUNS),
        [FAST_FORWARD] = measure(HTMSIM(htmsim, "1"), unmeasured, RUNS),
    };
    for (int i = 0; i < RATIO_COUNT; i++)
        result.ratios[i] = costs[i].seconds / result.cachegrind.seconds;
    double plain = costs[SIXTEEN_CORES].seconds;
    result.profiled =
        measure(OBSERVED(htmsim, "--profile=/dev/null"), sixteen_threads, RUNS).seconds / plain;
    result.traced = measure(OBSERVED(htmsim, "--trace=/dev/null", "--trace-limit=1024GiB"),
                            sixteen_threads, RUNS)
                        .seconds /
                    plain;
    result.native_mebibytes = measure(NATIVELY, sixteen_threads, 1).mebibytes;
    result.simulated_mebibytes = costs[SIXTEEN_CORES].mebibytes;
    return result;
}

static void print_heading(void)
{
    puts("htmsim's times are multiples of Cachegrind's. Memory is the peak with 16 threads.\n"
         "The times with `--profile` and `--trace` are multiples of that for 16 cores.\n\n"
         "| Workload | `--scale` | Native | Cachegrind | 1 core | 16 cores | Fast-forward "
         "| `--profile` | `--trace` | Native memory | htmsim memory |\n"
         "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
}

static void print_ratios(const double *ratios)
{
    for (int i = 0; i < RATIO_COUNT; i++)
        printf(" %.2f |", ratios[i]);
}

static void print_result(const char *name, const struct result *result)
{
    printf("| %s | %u | %.2f s | %.2f s |", name, result->scale, result->native.seconds,
           result->cachegrind.seconds);
    print_ratios(result->ratios);
    printf(" %.2f | %.2f |", result->profiled, result->traced);
    printf(" %.0f MiB | %.0f MiB |\n", result->native_mebibytes, result->simulated_mebibytes);
    fflush(stdout);
}

static bool check_targets(const double *means, double start_up_seconds, double extra_mebibytes,
                          double worst_profiled)
{
    const struct target targets[] = {
        {"16 cores, times Cachegrind", means[SIXTEEN_CORES], 8, AT_MOST},
        {"Fast-forward, times Cachegrind", means[FAST_FORWARD], 0.5, AT_MOST},
        {"Slowest `--profile`, times the run without", worst_profiled, 1.3, AT_MOST},
        {"Start-up, ms", start_up_seconds * 1000, 100, AT_MOST},
        {"Most memory beyond the guest's own, MiB", extra_mebibytes, 200, AT_MOST},
    };
    return targets_check(targets, sizeof targets / sizeof *targets);
}

int main(int argc, char **argv)
{
    if (argc < 4)
        errx(EXIT_CANNOT_MEASURE, "needs the path of htmsim, a folder, and workloads in it");
    const char *htmsim = argv[1], *folder = argv[2];
    char **names = &argv[3];
    int count = argc - 3;

    struct cost start_up = measure(WORDS(htmsim, "run", "--"), WORDS("/bin/true"), START_UP_RUNS);
    double means[RATIO_COUNT] = {1, 1, 1};
    double extra_mebibytes = 0;
    double worst_profiled = 0;
    print_heading();
    for (int i = 0; i < count; i++) {
        char workload[PATH_MAX];
        snprintf(workload, sizeof workload, "%s/%s", folder, names[i]);
        struct result result = time_workload(htmsim, workload);
        print_result(names[i], &result);
        for (int ratio = 0; ratio < RATIO_COUNT; ratio++)
            means[ratio] *= pow(result.ratios[ratio], 1.0 / count);
        worst_profiled = fmax(worst_profiled, result.profiled);
        extra_mebibytes =
            fmax(extra_mebibytes, result.simulated_mebibytes - result.native_mebibytes);
    }
    printf("| Geometric mean | | | |");
    print_ratios(means);
    puts(" | | | |");
    return check_targets(means, start_up.seconds, extra_mebibytes, worst_profiled) ? 0 : 1;
}
