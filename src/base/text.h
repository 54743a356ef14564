/* Small helpers for reading a user's text, and for showing it again in a message. */
#pragma once

#include "base/common.h"
#include "base/error.h"

/* printf conversions that clip a user's text, so that the cause after it still fits. */
#define QUOTED      "'%.80s'"
#define QUOTED_PATH "'%.400s'"

/* Returned by value, so that a call can be an argument of printf. */
struct short_text {
    char text[256];
};

/* The separator goes before each item but the first. */
void short_text_append(struct short_text *list, const char *separator, const char *item);

/* Drops the white space around `text`, in place, and returns what is left. */
char *trim(char *text);

bool starts_with_any(const char *text, const char *const *prefixes, size_t count);

/* Whether it is NAME=VALUE, with a name. */
bool is_assignment(const char *text);
