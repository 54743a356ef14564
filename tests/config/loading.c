#include "config/loading.h"

#include "base/alloc.h"
#include "config/machines.h"
#include "config/settings.h"
#include "support/command.h"
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

bool load_bytes(const char *bytes, size_t size, struct config *config, struct error *error)
{
    char *path = xasprintf("%s/machine.ini", scratch_directory());
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    bool ok = machine_load(path, config, error);
    remove(path);
    free(path);
    return ok;
}

struct config load_text(const char *text)
{
    struct config config;
    struct error error;
    if (!load_bytes(text, strlen(text), &config, &error))
        fail_msg("%s\nin:\n%s", error.message, text);
    return config;
}

void assert_same_config(const struct config *actual, const struct config *expected)
{
    for (size_t i = 0; i < setting_count; i++) {
        const struct setting *setting = &setting_table[i];
        if (setting_value(setting, actual) != setting_value(setting, expected))
            fail_msg("%s is %s, not %s", setting->name, setting_format(setting, actual).text,
                     setting_format(setting, expected).text);
    }
}
