#include "index.h"

#include "base/alloc.h"
#include "support/test.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>

struct instance {
    const struct check *check;
    const char *workload;
};

static void run_instance(void **state)
{
    const struct instance *instance = *state;
    instance->check->run(instance->workload);
}

static int run_check(const struct check *check, const char *workload)
{
    char *name = xasprintf("%s: %s", workload, check->name);
    struct instance instance = {check, workload};
    const struct CMUnitTest tests[] = {
        {.name = name, .test_func = run_instance, .initial_state = &instance},
    };
    int failures = cmocka_run_group_tests_name(name, tests, NULL, NULL);
    free(name);
    return failures;
}

int check_every_workload(const struct check *checks, size_t count)
{
    FILE *index = fopen(WORKLOAD_DIR "/index.tsv", "r");
    if (!index)
        err(EXIT_FAILURE, "cannot read the index of workloads");
    int workloads = 0, failures = 0;
    for (char name[64]; fscanf(index, " %63[^\t]\t%*[^\n]", name) == 1; workloads++)
        for (size_t i = 0; i < count; i++)
            failures += run_check(&checks[i], name);
    fclose(index);
    return workloads > 0 && failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
