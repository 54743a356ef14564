#include "subject.h"

#include "base/alloc.h"
#include "base/files.h"

#include <err.h>
#include <fcntl.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* For how long a command is repeated. */
#define SECONDS          0.5
#define BASELINE_SECONDS 6

/* How long Cachegrind must spend on the part of a workload that grows with `--scale`. */
#define MIN_WORK_SECONDS 1.0

static struct cost run(const struct subject *subject, const char *const *launcher,
                       const char *const *options, const char *const *arguments, double seconds)
{
    char *scale = xasprintf("--scale=%g", subject->scale);
    struct cost cost =
        measure(LISTS(launcher, options, WORDS(subject->path, scale), arguments), seconds);
    free(scale);
    return cost;
}

static struct cost cachegrind(const struct subject *subject, double seconds)
{
    return run(subject, WORDS("valgrind", "--tool=cachegrind"),
               WORDS("--cache-sim=yes", "--cachegrind-out-file=/dev/null"), WORDS("--threads=1"),
               seconds);
}

/* The scale is one at which the work outweighs starting and setting up. */
struct subject subject_create(const char *htmsim, const char *folder, const char *name)
{
    struct subject subject = {htmsim, name, xasprintf("%s/%s", folder, name), .scale = 1e-9};
    double fixed = cachegrind(&subject, 2 * SECONDS).seconds;
    double wanted = fmax(MIN_WORK_SECONDS, 3 * fixed), work;
    for (subject.scale = 8; (work = cachegrind(&subject, SECONDS).seconds - fixed) < wanted / 2;)
        subject.scale *= 2;
    subject.scale = ceil(subject.scale * wanted / work);
    return subject;
}

struct subject subject_tenth(const struct subject *subject)
{
    struct subject tenth = *subject;
    tenth.scale /= 10;
    return tenth;
}

struct cost run_natively(const struct subject *subject, unsigned threads)
{
    char *option = xasprintf("--threads=%u", threads);
    struct cost cost = run(subject, WORDS(NULL), WORDS(NULL), WORDS(option), SECONDS);
    free(option);
    return cost;
}

struct cost run_under_cachegrind(const struct subject *subject)
{
    return cachegrind(subject, BASELINE_SECONDS);
}

struct cost fast_forward(const struct subject *subject)
{
    return run(subject, WORDS(subject->htmsim, "run", "--quiet"), WORDS("--cores=1"),
               WORDS("--empty-region"), SECONDS);
}

struct simulated simulate(const struct subject *subject, const char *const *options)
{
    struct memory_file file = memory_file_create();
    fcntl(file.descriptor, F_SETFD, 0); /* for htmsim to inherit */
    struct simulated result = {
        .cost = run(subject, WORDS(subject->htmsim, "run", "--quiet", "--stats", file.path),
                    options, WORDS(NULL), SECONDS)};
    json_t *statistics = json_load_file(file.path, 0, NULL);
    if (json_unpack(statistics, "{sF s{sF}}", "instructions", &result.instructions, "counters",
                    "messages", &result.messages) != 0)
        errx(EXIT_CANNOT_MEASURE, "%s gave no statistics", subject->name);
    json_decref(statistics);
    close(file.descriptor);
    return result;
}
