#include "base/alloc.h"
#include "cli/commands.h"
#include "cli/options.h"
#include "cli/page.h"
#include "cli/workloads.h"
#include "config/designs.h"
#include "config/machines.h"
#include "config/settings.h"
#include "config/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HELP_COMMAND "htmsim list --help"

enum style {
    STYLE_PLAIN,
    STYLE_MARKDOWN,
};

static void print_markdown_row(const char *const *cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        fputs("| ", stdout);
        for (const char *character = cells[i]; *character; character++)
            printf("%s%c", *character == '|' ? "\\" : "", *character);
        putchar(' ');
    }
    puts("|");
}

static void print_heading(enum style style, const char *kind)
{
    if (style == STYLE_MARKDOWN)
        printf("| %s | Description |\n|---|---|\n", kind);
}

static void print_entry(enum style style, const char *name, const char *description)
{
    if (style == STYLE_PLAIN) {
        page_print_item(name, description);
        return;
    }
    printf("| `%s` ", name);
    print_markdown_row(&description, 1);
}

static bool list_designs(enum style style, struct error *error UNUSED)
{
    print_heading(style, "Design");
    for (size_t i = 0; i < design_count; i++)
        print_entry(style, design_table[i].name, design_table[i].description);
    return true;
}

static bool list_machines(enum style style, struct error *error UNUSED)
{
    print_heading(style, "Machine");
    for (size_t i = 0; i < machine_preset_count; i++)
        print_entry(style, machine_presets[i].name, machine_presets[i].description);
    return true;
}

static bool list_workloads(enum style style, struct error *error)
{
    struct workload_index index;
    bool ok = workload_index_load(&index, error);
    if (ok)
        print_heading(style, "Workload");
    for (size_t i = 0; i < index.count; i++)
        print_entry(style, index.workloads[i].name, index.workloads[i].description);
    workload_index_destroy(&index);
    return ok;
}

static void print_setting(enum style style, const struct setting *setting, const char *value)
{
    struct short_text range = setting_range(setting);
    if (style == STYLE_MARKDOWN) {
        const char *cells[] = {value, range.text, setting->description,
                               setting->source ? setting->source : ""};
        printf("| `%s` ", setting->name);
        print_markdown_row(cells, COUNT_OF(cells));
        return;
    }
    char *values = xasprintf("%s (%s)", value, range.text);
    page_print_item(setting->name, values);
    page_print_item("", setting->description);
    free(values);
}

static bool list_settings(enum style style, struct error *error UNUSED)
{
    struct config defaults = config_default();
    if (style == STYLE_MARKDOWN)
        puts("| Setting | Default | Values | Meaning | Source of the default |\n"
             "|---|---|---|---|---|");
    for (const struct setting *setting = setting_table; setting < setting_table + setting_count;
         setting++) {
        if (style == STYLE_PLAIN && setting > setting_table &&
            strcmp(setting_section(setting).text, setting_section(setting - 1).text) != 0)
            putchar('\n');
        print_setting(style, setting, setting_format(setting, &defaults).text);
    }
    return true;
}

static const struct topic {
    const char *name;
    bool (*list)(enum style style, struct error *error);
    const char *description;
} topics[] = {
    {"designs", list_designs, "What --design takes."},
    {"machines", list_machines, "The presets that --machine takes."},
    {"settings", list_settings, "What --set and machine files take, with defaults and ranges."},
    {"workloads", list_workloads, "The bundled programs that --workload takes."},
};

static void print_help(const struct option_parser *parser)
{
    puts("Usage: htmsim list TOPIC [OPTION...]\n\nTopics:");
    for (size_t i = 0; i < COUNT_OF(topics); i++)
        page_print_item(topics[i].name, topics[i].description);
    options_print_help(parser);
}

static bool ask_for_topic(struct error *error)
{
    struct short_text names = {0};
    for (size_t i = 0; i < COUNT_OF(topics); i++)
        short_text_append(&names, i + 1 < COUNT_OF(topics) ? ", " : " or ", topics[i].name);
    return error_set(error, STATUS_ERROR, "say what to list: %s", names.text);
}

static bool list_topic(const char *name, enum style style, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < COUNT_OF(topics); i++) {
        if (names_match(name, topics[i].name))
            return topics[i].list(style, error);
        suggestion_offer(&suggestion, topics[i].name);
    }
    return suggestion_fail(&suggestion, "topic", HELP_COMMAND, error);
}

bool command_list(char **arguments, int *status UNUSED, struct error *error)
{
    bool markdown = false;
    const struct option_spec options[] = {
        {"--markdown", .flag = &markdown, .description = "Print the list as a Markdown table."},
    };
    struct option_parser parser = {.help_command = HELP_COMMAND};
    options_add(&parser, options, COUNT_OF(options));

    /* Options may come before the topic and after it. */
    if (!options_parse(&parser, arguments, error))
        return false;
    const char *topic = parser.operands[0];
    if (topic && !options_parse(&parser, parser.operands + 1, error))
        return false;

    if (parser.help) {
        print_help(&parser);
        return true;
    }
    if (!topic)
        return ask_for_topic(error);
    if (parser.operands[0])
        return error_set(error, STATUS_ERROR, "list takes one topic, but " QUOTED " follows it",
                         parser.operands[0]);
    return list_topic(topic, markdown ? STYLE_MARKDOWN : STYLE_PLAIN, error);
}
