#include "base/alloc.h"
#include "base/common.h"
#include "support/command.h"
#include "support/test.h"

#include <inttypes.h>
#include <stdlib.h>

struct booking {
    const char *guest;
    const struct performance *performance;
    const char *core;
};

void assert_statistics(const struct command *command, const char *expected)
{
    char *words = xstrdup(expected);
    char *rest;
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        char *relation = word + strcspn(word, "<=>");
        char sign = *relation;
        assert_true(sign);
        *relation = '\0';
        int64_t value = statistic(command, word);
        int64_t wanted = strtoll(relation + 1, NULL, 10);
        if (sign != (value < wanted ? '<' : value > wanted ? '>' : '='))
            fail_msg("%s is %" PRId64 ", not %c %" PRId64, word, value, sign, wanted);
    }
    free(words);
}

static void perform(void **state)
{
    const struct booking *booking = *state;
    char *options = xasprintf("--check %s %s", booking->core, booking->performance->options);
    assert_statistics(play(booking->guest, booking->performance->scenario, options),
                      booking->performance->statistics);
    free(options);
}

int play_each(const char *guest, const struct performance *performances, size_t count)
{
    static const char *const cores[] = {"", "--set core.model=out-of-order --set core.width=4"};
    count *= COUNT_OF(cores);
    struct CMUnitTest *tests = xcalloc(count, sizeof *tests);
    struct booking *bookings = xcalloc(count, sizeof *bookings);
    for (size_t i = 0; i < count; i++) {
        const struct performance *performance = &performances[i / COUNT_OF(cores)];
        bookings[i] = (struct booking){guest, performance, cores[i % COUNT_OF(cores)]};
        tests[i] = (struct CMUnitTest){
            xasprintf("%s %s %s", performance->scenario, bookings[i].core, performance->options),
            perform, .initial_state = &bookings[i]};
    }
    int failures = _cmocka_run_group_tests(guest, tests, count, NULL, NULL);
    for (size_t i = 0; i < count; i++)
        free((char *)tests[i].name);
    free(tests);
    free(bookings);
    return failures;
}
