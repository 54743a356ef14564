#include "common/options.h"

#include "common/verdict.h"

#include <htmrt/marks.h>

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_THREADS = 1024,
    HELP_COLUMN = 24
};

static uint64_t default_threads(void)
{
    cpu_set_t cpus;
    int native = sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : 1;
    return htm_ask(HTM_QUERY_CONTEXTS, native);
}

static void describe_sizes(const struct size_option *sizes)
{
    for (const struct size_option *size = sizes; size->name; size++) {
        int width = printf("  --%s N", size->name);
        printf("%*s%s (default %" PRIu64 ")\n", HELP_COLUMN - width, "", size->meaning,
               *size->value);
    }
}

/* The word at `position` of a list, up to the next bar; or NULL. */
static const char *word_at(const char *words, unsigned position)
{
    for (; words && position > 0; position--)
        words = strchr(words, '|') ? strchr(words, '|') + 1 : NULL;
    return words;
}

static void describe_choices(const struct choice_option *choices)
{
    for (const struct choice_option *choice = choices; choice->name; choice++) {
        const char *word = word_at(choice->words, *choice->value);
        printf("  --%s %s\n%*s%s (default %.*s)\n", choice->name, choice->words, HELP_COLUMN, "",
               choice->meaning, (int)strcspn(word, "|"), word);
    }
}

static void print_help(const char *summary, const struct size_option *sizes,
                       const struct choice_option *choices, const struct size_option *shared)
{
    printf("Usage: %s [OPTION...]\n%s.\n\n", program_invocation_short_name, summary);
    describe_sizes(sizes);
    describe_choices(choices);
    putchar('\n');
    describe_sizes(shared);
    printf("  --scale FACTOR        multiplies --%s, as in 0.1 or 20\n"
           "  --empty-region        does the work outside the measured region\n"
           "  --help                prints this text\n",
           sizes->name);
}

/* Whether `argument` is `--NAME` or `--NAME=VALUE`. */
static bool is_option(const char *argument, const char *name)
{
    size_t length = strlen(name);
    return strncmp(argument, "--", 2) == 0 && strcspn(argument + 2, "=") == length &&
           strncmp(argument + 2, name, length) == 0;
}

static const struct size_option *find_size(const struct size_option *sizes, const char *argument)
{
    for (const struct size_option *size = sizes; size->name; size++)
        if (is_option(argument, size->name))
            return size;
    return NULL;
}

static const struct choice_option *find_choice(const struct choice_option *choices,
                                               const char *argument)
{
    for (const struct choice_option *choice = choices; choice->name; choice++)
        if (is_option(argument, choice->name))
            return choice;
    return NULL;
}

/* The value of the option at `argv[*index]`. Steps over it if it is a separate argument. */
static const char *take_value(char **argv, int *index)
{
    const char *equals = strchr(argv[*index], '=');
    if (equals)
        return equals + 1;
    if (!argv[*index + 1])
        errx(EXIT_CANNOT_RUN, "%s needs a value", argv[*index]);
    return argv[++*index];
}

static void assign_size(const struct size_option *size, const char *text)
{
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || value < size->min || value > size->max)
        errx(EXIT_CANNOT_RUN, "--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
             size->name, size->min, size->max, text);
    *size->value = value;
}

static void assign_choice(const struct choice_option *choice, const char *text)
{
    const char *word;
    for (*choice->value = 0; (word = word_at(choice->words, *choice->value)); ++*choice->value)
        if (strcspn(word, "|") == strlen(text) && strncmp(word, text, strlen(text)) == 0)
            return;
    errx(EXIT_CANNOT_RUN, "--%s takes %s, not '%s'", choice->name, choice->words, text);
}

static void scale_size(const struct size_option *size, const char *text)
{
    char *end;
    double factor = strtod(text, &end);
    if (*end || !(factor > 0))
        errx(EXIT_CANNOT_RUN, "--scale takes a number above 0, not '%s'", text);
    double scaled = (double)*size->value * factor + 0.5;
    if (scaled >= (double)size->max + 1)
        errx(EXIT_CANNOT_RUN, "--scale %s takes --%s past its limit of %" PRIu64, text, size->name,
             size->max);
    *size->value = (uint64_t)scaled < size->min ? size->min : (uint64_t)scaled;
}

struct options options_parse(int argc, char **argv, const char *summary,
                             const struct size_option *sizes)
{
    return options_parse_with(argc, argv, summary, sizes, &(struct choice_option){0});
}

struct options options_parse_with(int argc, char **argv, const char *summary,
                                  const struct size_option *sizes,
                                  const struct choice_option *choices)
{
    struct options options = {.threads = default_threads(), .seed = 1};
    const struct size_option shared[] = {
        {"threads", &options.threads, 1, MAX_THREADS, "threads that share the work"},
        {"seed", &options.seed, 0, UINT64_MAX, "picks the input"},
        {0},
    };
    /* First, while the values are still the defaults. */
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0) {
            print_help(summary, sizes, choices, shared);
            exit(EXIT_SUCCESS);
        }
    }

    const char *scale = "1";
    for (int i = 1; i < argc; i++) {
        const struct size_option *size = find_size(sizes, argv[i]) ?: find_size(shared, argv[i]);
        const struct choice_option *choice = find_choice(choices, argv[i]);
        if (size)
            assign_size(size, take_value(argv, &i));
        else if (choice)
            assign_choice(choice, take_value(argv, &i));
        else if (is_option(argv[i], "scale"))
            scale = take_value(argv, &i);
        else if (strcmp(argv[i], "--empty-region") == 0)
            options.empty_region = true;
        else
            errx(EXIT_CANNOT_RUN, "unknown option '%s'; see --help", argv[i]);
    }
    scale_size(&sizes[0], scale);
    return options;
}
