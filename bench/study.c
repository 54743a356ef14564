/* Times a sweep with one job and with two, and reports of 10,000 runs. It prints the results as
 * Markdown, and its exit status is 1 if a target is missed. */
#include "base/files.h"
#include "base/pool.h"
#include "study/support/layout.h"
#include "targets.h"
#include "timing.h"

#include <err.h>
#include <math.h>

enum {
    RUNS = 3,
    REPORTED_RUNS = 10000,
    VARIANTS = 5,
    CORE_COUNTS = 5,
    PROGRAMS = 10,
};

static double time_sweep(const char *htmsim, const char *jobs)
{
    return measure(LISTS(WORDS(htmsim, "compare", "--jobs", jobs),
                         WORDS("--design=base,cit", "--seeds=10", "--workload=kmeans", "--",
                               "--scale=0.25")),
                   0)
        .seconds;
}

/* The two take turns, so that a change in the host's load meets both. */
static double speedup_of_two_jobs(const char *htmsim)
{
    double one = INFINITY;
    double two = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        one = fmin(one, time_sweep(htmsim, "1"));
        two = fmin(two, time_sweep(htmsim, "2"));
    }
    return one / two;
}

/* Makes a real run's statistics those of run number `index`. Seeds change fastest, then variants,
 * cores and programs, and last an axis. Returns the run's labels. */
static json_t *disguise(json_t *statistics, unsigned index, unsigned seeds)
{
    unsigned rest = index / seeds;
    json_object_set_new(statistics, "cycles", json_integer(1000000 + index * 7919 % 500000));
    json_object_set_new(json_at(statistics, "config.simulator"), "seed",
                        json_integer(index % seeds));
    json_object_set_new(json_at(statistics, "config.machine"), "cores",
                        json_integer(1 << rest / VARIANTS % CORE_COUNTS));
    return json_pack(
        "{so so ss s{so}}", "variant", json_sprintf("variant %u", rest % VARIANTS), "program",
        json_sprintf("program %u", rest / VARIANTS / CORE_COUNTS % PROGRAMS), "machine",
        "inorder16", "axes", "size", json_sprintf("%u", rest / VARIANTS / CORE_COUNTS / PROGRAMS));
}

static void write_json(const json_t *value, const char *path)
{
    if (json_dump_file(value, path, JSON_INDENT(2)) != 0)
        err(EXIT_CANNOT_MEASURE, "cannot write %s", path);
}

static void fill_folder(const char *folder, json_t *statistics, unsigned seeds, struct pool *pool)
{
    json_t *runs = json_array();
    for (unsigned i = 0; i < REPORTED_RUNS; i++) {
        const char *name = pool_text(pool, "%u", i);
        json_array_append_new(
            runs, json_pack("{ss so}", "name", name, "labels", disguise(statistics, i, seeds)));
        write_json(statistics,
                   pool_text(pool, "%s/" RUNS_FOLDER "/%s" RESULT_SUFFIX, folder, name));
    }
    json_t *index = json_pack("{si so}", "format", FOLDER_FORMAT, "runs", runs);
    write_json(index, pool_text(pool, "%s/" INDEX_FILE, folder));
    json_decref(index);
}

/* The worse of a study with ten seeds, and one in which each run is a bar of its own. */
static struct cost time_reports(const char *htmsim)
{
    struct error error;
    struct pool pool = {0};
    const char *folder = pool_keep(&pool, directory_make_temporary(&error));
    if (!folder || !directory_make(pool_text(&pool, "%s/" RUNS_FOLDER, folder), &error))
        errx(EXIT_CANNOT_MEASURE, "%s", error.message);
    const char *model = pool_text(&pool, "%s/model", folder);
    measure(LISTS(WORDS(htmsim, "run", "--stats", model, "--workload=kmeans")), 0);
    json_t *statistics = file_read_json(model, &error);

    struct cost worst = {0};
    for (unsigned seeds = 1; seeds <= 10; seeds *= 10) {
        fill_folder(folder, statistics, seeds, &pool);
        struct cost cost = measure(
            LISTS(WORDS(htmsim, "report", folder, pool_text(&pool, "--html=%s/report.html", folder),
                        pool_text(&pool, "--csv=%s/runs.csv", folder),
                        pool_text(&pool, "--figures=%s/figures", folder))),
            0);
        worst.seconds = fmax(worst.seconds, cost.seconds);
        worst.mebibytes = fmax(worst.mebibytes, cost.mebibytes);
    }
    json_decref(statistics);
    directory_remove(folder);
    pool_destroy(&pool);
    return worst;
}

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(EXIT_CANNOT_MEASURE, "needs the path of htmsim");
    double speedup = speedup_of_two_jobs(argv[1]);
    struct cost report = time_reports(argv[1]);
    const struct target targets[] = {
        {"Sweep with two jobs, times as fast as with one", speedup, 1.8, AT_LEAST},
        {"Report of 10,000 runs, s", report.seconds, 10, AT_MOST},
        {"Report of 10,000 runs, MiB", report.mebibytes, 500, AT_MOST},
    };
    return targets_check(targets, COUNT_OF(targets)) ? 0 : 1;
}
