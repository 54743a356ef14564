/* What the tests of machine files share. */
#pragma once

#include "config/config.h"

/* Saves the bytes as a file called machine.ini, and loads it. */
bool load_bytes(const char *bytes, size_t size, struct config *config, struct error *error);

/* Fails the test unless the text loads. */
struct config load_text(const char *text);

/* Fails the test, naming the setting, unless all are equal. */
void assert_same_config(const struct config *actual, const struct config *expected);
