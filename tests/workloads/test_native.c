#include "index.h"
#include "support/command.h"
#include "support/test.h"

static struct command run(const char *workload, const char *arguments)
{
    return shell("'" WORKLOAD_DIR "/%s' %s", workload, arguments);
}

static void assert_one_line(const char *text)
{
    assert_ptr_equal(strchr(text, '\n'), text + strlen(text) - 1);
}

static void prints_one_line_whatever_the_threads(const char *workload)
{
    struct command alone = run(workload, "--threads 1");
    assert_status(&alone, 0);
    assert_one_line(alone.out);
    assert_contains(alone.out, ": ok, ");
    const char *others[] = {"", "--threads 3", "--threads=256", "--empty-region"};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        struct command other = run(workload, others[i]);
        assert_status(&other, 0);
        assert_string_equal(other.out, alone.out);
        command_free(&other);
    }
    command_free(&alone);
}

static void copes_with_more_threads_than_work(const char *workload)
{
    struct command tiny = run(workload, "--threads 40 --scale 1e-9 --seed 7");
    assert_status(&tiny, 0);
    assert_contains(tiny.out, " 1 ");
    command_free(&tiny);
}

static void explains_its_options(const char *workload)
{
    struct command help = run(workload, "--help");
    assert_status(&help, 0);
    assert_contains(help.out, workload);
    assert_contains(help.out, "--threads N");
    assert_contains(help.out, "--scale FACTOR");
    command_free(&help);
}

static void refuses_bad_options(const char *workload)
{
    static const struct {
        const char *arguments, *message;
    } cases[] = {
        {"--threads 0", "--threads takes a whole number from 1 to 1024, not '0'"},
        {"--threads 1025", "not '1025'"},
        {"--threads 4x", "not '4x'"},
        {"--threads=", "not ''"},
        {"--threads", "--threads needs a value"},
        {"--seed -1", "not '-1'"},
        {"--seed 18446744073709551616", "--seed takes a whole number"},
        {"--scale 0", "--scale takes a number above 0, not '0'"},
        {"--scale nan", "not 'nan'"},
        {"--scale 1e30", "past its limit"},
        {"--thread 2", "unknown option '--thread'"},
        {"2", "unknown option '2'"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct command refused = run(workload, cases[i].arguments);
        assert_status(&refused, 2);
        assert_contains(refused.err, cases[i].message);
        assert_one_line(refused.err);
        command_free(&refused);
    }
}

int main(void)
{
    const struct check checks[] = {
        CHECK(prints_one_line_whatever_the_threads),
        CHECK(copes_with_more_threads_than_work),
        CHECK(explains_its_options),
        CHECK(refuses_bad_options),
    };
    return check_every_workload(checks, sizeof checks / sizeof *checks);
}
