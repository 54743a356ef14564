/* A setting is refused with a reason, or else it is in range and gives a machine that works. */
#include "config/settings.h"
#include "base/alloc.h"
#include "config/config_json.h"
#include "config/machines.h"
#include "fuzz/fuzzers.h"
#include "fuzz/mutation.h"
#include "support/command.h"
#include "support/test.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static const struct setting *any_setting(struct random *random)
{
    return &setting_table[random_below(random, setting_count)];
}

static void append(struct input *input, const char *text)
{
    input_splice(input, input->size, 0, text, strlen(text));
}

static void mutate_a_little(struct input *input, struct random *random)
{
    do
        input_mutate_text(input, random);
    while (one_in(random, 2));
}

/* The damage is mostly to the value, which has the more intricate parser. */
static void make_assignment(struct input *input, struct random *random)
{
    const struct setting *setting = any_setting(random);
    bool spares_name = !one_in(random, 8);

    input->size = 0;
    append(input, setting->default_text);
    if (spares_name)
        mutate_a_little(input, random);
    input_splice(input, 0, 0, "=", 1);
    input_splice(input, 0, 0, setting->name, strlen(setting->name));
    if (!spares_name)
        mutate_a_little(input, random);
}

/* Reading a value back checks its range. */
static void assert_sound(const struct config *config)
{
    struct config copy = {0};
    struct error error = {0};
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++) {
        assert_true(setting_parse(row, setting_format(row, config).text, &copy, &error));
        assert_int_equal(setting_value(row, &copy), setting_value(row, config));
    }
    if (!config_validate(config, &error))
        assert_clear_error(&error, STATUS_ERROR);
}

bool fuzz_value(struct random *random)
{
    static struct input input;
    struct config before = config_default(), config = before;
    struct error error = {0};

    make_assignment(&input, random);
    char *exact = xstrdup(input.bytes); /* so that ASan sees a read past its end */
    bool accepted = config_assign(&config, exact, &error);
    free(exact);
    if (accepted) {
        assert_sound(&config);
        return true;
    }
    assert_clear_error(&error, STATUS_ERROR);
    for (const struct setting *row = setting_table; row < setting_table + setting_count; row++)
        assert_int_equal(setting_value(row, &config), setting_value(row, &before));
    return false;
}

static void append_statistics_file(struct input *input)
{
    struct config config = config_default();
    json_t *root = json_pack("{so}", "config", config_to_json(&config));
    char *text = json_dumps(root, 0);
    append(input, text);
    free(text);
    json_decref(root);
}

/* Turns ASCII into UTF-16 or UTF-32, in either byte order and perhaps with its mark. */
static void widen(struct input *input, struct random *random)
{
    size_t width = one_in(random, 2) ? 2 : 4;
    bool big_endian = one_in(random, 2);
    for (size_t i = input->size; i-- > 0;)
        input_splice(input, i + !big_endian, 0, "\0\0\0", width - 1);
    if (one_in(random, 2))
        input_splice(input, 0, 0, big_endian ? &"\0\0\xfe\xff"[4 - width] : "\xff\xfe\0", width);
}

bool fuzz_machine_file(struct random *random)
{
    static struct input input;
    struct config config;
    struct error error = {0};

    input.size = 0;
    if (one_in(random, 4)) {
        append_statistics_file(&input);
    } else {
        append(&input, "l2.ways=8\n[l1d] ; a comment\nsize = '16 KiB'\r\n  ways: 4\n");
    }
    if (one_in(random, 4))
        widen(&input, random);
    mutate_a_little(&input, random);

    char *path = input_save(&input);
    bool accepted = machine_load(path, &config, &error);
    free(path);
    if (accepted)
        assert_sound(&config);
    else
        assert_clear_error(&error, STATUS_ERROR);
    return accepted;
}

static uint64_t value_near_an_end(const struct setting *setting, struct random *random)
{
    uint64_t span = setting->maximum - setting->minimum;
    uint64_t step = one_in(random, 2) ? 0 : random_below(random, min_u64(span, 8) + 1);
    return one_in(random, 2) ? setting->minimum + step : setting->maximum - step;
}

/* Runs threads and transactions with a few numbers at the ends of their ranges. */
bool fuzz_machine(struct random *random)
{
    char options[1024], *end = options;
    for (int count = 0; count < 3;) {
        const struct setting *setting = any_setting(random);
        if (setting->type != SETTING_COUNT && setting->type != SETTING_SIZE)
            continue;
        end +=
            sprintf(end, " --set %s=%" PRIu64, setting->name, value_near_an_end(setting, random));
        count++;
    }

    struct command run = simulate("%s --cores %d --max-cycles 2e7 --workload set -- --scale 0.01",
                                  options, 1 + (int)random_below(random, 9));
    bool refused = run.status == STATUS_ERROR && !run.stats;
    bool ran = run.stats && (run.status == 0 || run.status == STATUS_LIMIT_REACHED ||
                             run.status == STATUS_SIGNAL_BASE + SIGKILL);
    if (!(refused || ran) || strchr(run.err, '\n') != strrchr(run.err, '\n'))
        fail_msg("%s: exit status %d\n%s", options, run.status, run.err);
    command_free(&run);
    return ran;
}
