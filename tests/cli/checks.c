#include "cli/checks.h"

void assert_prints(const char *line, const char *output)
{
    struct command command = shell("%s", line);
    assert_status(&command, 0);
    assert_string_equal(command.out, output);
    command_free(&command);
}

void assert_fails(const char *line, int status, const char *message)
{
    struct command command = shell("%s", line);
    assert_status(&command, status);
    assert_contains(command.err, message);
    assert_string_equal(command.out, "");
    assert_ptr_equal(strstr(command.err, "htmsim: "), command.err);
    assert_string_equal(strchrnul(command.err, '\n'), "\n");
    command_free(&command);
}

const char *program_text(const struct command *command, const char *key)
{
    const json_t *value = json_object_get(json_object_get(command->stats, "program"), key);
    if (!json_is_string(value))
        fail_msg("the statistics have no text at program.%s\n%s", key, command->err);
    return json_string_value(value);
}
