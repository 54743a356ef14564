/* Reads the profile in a run's statistics. */
#pragma once

#include "support/command.h"

#define PLANTS GUEST_DIR "/plants"

/* The value at a path such as "findings.0.kind", or NULL. */
const json_t *at(const json_t *json, const char *path);

/* These fail the test if there is no such value. */
const char *text_at(const json_t *json, const char *path);
int64_t number_at(const json_t *json, const char *path);

const json_t *profile_of(const struct command *run);

/* The line of guests/plants.c that has "@TAG" in a comment. */
int64_t line_of(const char *tag);

void assert_place(const json_t *json, const char *path, const char *tag);
