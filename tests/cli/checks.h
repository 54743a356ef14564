/* What the tests of the command line share. */
#pragma once

#include "support/command.h"
#include "support/test.h"

/* Shell words. */
#define TOOL   "'" HTMSIM "'"
#define PROBE  "'" GUEST_DIR "/cli_probe'"
#define REGION "'" GUEST_DIR "/cli_region'"

/* The shell command must succeed, and print exactly `output`. */
void assert_prints(const char *line, const char *output);

/* The shell command must end with `status`, and print nothing but one line of error that contains
 * `message`. */
void assert_fails(const char *line, int status, const char *message);

/* The text under "program" in the statistics. */
const char *program_text(const struct command *command, const char *key);
