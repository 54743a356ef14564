/* Properties that hold for every input, tried on seeded random ones. */
#include "base/random.h"
#include "config/config_json.h"
#include "config/designs.h"
#include "config/loading.h"
#include "config/quantity.h"
#include "config/settings.h"
#include "support/test.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUNDS 300

#define PICK(random, array) ((array)[random_below(random, COUNT_OF(array))])

/* Of every magnitude, and often with zeros at the end. */
static uint64_t random_number(struct random *random)
{
    uint64_t value = random_next(random) >> random_below(random, 64);
    return value << random_below(random, 48);
}

static const char *random_choice(struct random *random, const char *const *choices)
{
    size_t count = 0;
    while (choices[count])
        count++;
    return choices[random_below(random, count)];
}

static void randomise(struct random *random, const struct setting *setting, struct config *config)
{
    struct short_text number = format_count(
        setting->minimum + random_below(random, setting->maximum - setting->minimum + 1));
    const char *text = number.text;
    if (setting->type == SETTING_SWITCH)
        text = random_below(random, 2) ? "true" : "false";
    else if (setting->type == SETTING_CHOICE)
        text = random_choice(random, setting->choices);
    else if (setting->type == SETTING_DESIGN)
        text = design_table[random_below(random, design_count)].name;
    struct error error;
    assert_true(setting_parse(setting, text, config, &error));
}

static struct config random_config(struct random *random)
{
    struct config config = {0};
    for (size_t i = 0; i < setting_count; i++)
        randomise(random, &setting_table[i], &config);
    return config;
}

/* In any letter case, and with any space around it. */
static void put_untidily(struct random *random, const char *word, FILE *file)
{
    static const char *const spaces[] = {"", "", " ", "\t", "   "};
    fputs(PICK(random, spaces), file);
    for (; *word; word++)
        fputc(random_below(random, 2) ? toupper(*word) : *word, file);
    fputs(PICK(random, spaces), file);
}

static char *untidy_machine_file(struct random *random, const struct config *config)
{
    static const char *const line_ends[] = {"\n", "\r\n", "\r", "\n\n", " ; x\n", "\n # y = 1\n"};
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    for (size_t i = 0; i < setting_count; i++) {
        const struct setting *setting = &setting_table[i];
        put_untidily(random, "[", file);
        put_untidily(random, setting_section(setting).text, file);
        fprintf(file, "]%s", PICK(random, line_ends));
        put_untidily(random, setting_key(setting), file);
        fputc('=', file);
        put_untidily(random, setting_format(setting, config).text, file);
        fputs(PICK(random, line_ends), file);
    }
    fclose(file);
    return text;
}

TEST(a_formatted_quantity_reads_back)
{
    struct random random = random_stream(1, 0);
    for (int round = 0; round < 100 * ROUNDS; round++) {
        uint64_t value = random_number(&random);
        uint64_t count = 0;
        uint64_t size = 0;
        assert_int_equal(parse_count(format_count(value).text, &count), QUANTITY_OK);
        assert_int_equal(parse_size(format_size(value).text, &size), QUANTITY_OK);
        assert_int_equal(count, value);
        assert_int_equal(size, value);
    }
}

TEST(any_config_survives_an_untidy_machine_file)
{
    struct random random = random_stream(1, 1);
    for (int round = 0; round < ROUNDS; round++) {
        struct config config = random_config(&random);
        char *text = untidy_machine_file(&random, &config);
        struct config loaded = load_text(text);
        assert_same_config(&loaded, &config);
        free(text);
    }
}

TEST(any_config_survives_a_statistics_file)
{
    struct random random = random_stream(1, 2);
    for (int round = 0; round < ROUNDS; round++) {
        struct config config = random_config(&random);
        json_t *root = json_pack("{so}", "config", config_to_json(&config));
        char *text = json_dumps(root, 0);
        struct config loaded = load_text(text);
        assert_same_config(&loaded, &config);
        free(text);
        json_decref(root);
    }
}

static void assert_in_range_everywhere(const struct config *config)
{
    struct config copy = {0};
    struct error error;
    for (size_t i = 0; i < setting_count; i++) {
        const struct setting *setting = &setting_table[i];
        assert_true(setting_parse(setting, setting_format(setting, config).text, &copy, &error));
    }
}

TEST(a_damaged_file_is_in_range_or_refused_in_one_line)
{
    struct random random = random_stream(1, 3);
    int refusals = 0;
    for (int round = 0; round < 5 * ROUNDS; round++) {
        struct config config = random_config(&random);
        char *text = untidy_machine_file(&random, &config);
        size_t size = 1 + random_below(&random, strlen(text));
        text[random_below(&random, size)] = (char)random_next(&random);

        struct error error = {0};
        if (load_bytes(text, size, &config, &error)) {
            assert_in_range_everywhere(&config);
        } else {
            assert_contains(error.message, "machine.ini:");
            assert_null(strchr(error.message, '\n'));
            refusals++;
        }
        free(text);
    }
    assert_in_range(refusals, 1, 5 * ROUNDS - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_formatted_quantity_reads_back),
        cmocka_unit_test(any_config_survives_an_untidy_machine_file),
        cmocka_unit_test(any_config_survives_a_statistics_file),
        cmocka_unit_test(a_damaged_file_is_in_range_or_refused_in_one_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
