/* Damaged inputs, and what every refusal of one must be like. */
#pragma once

#include "base/error.h"
#include "fuzz/pick.h"

struct input {
    char bytes[64 * 1024]; /* with a null after the last */
    size_t size;
};

/* A number at or next to a power of two, or its negative. */
uint64_t edge_number(struct random *random);

/* Replaces `length` bytes at an offset with `count` others, if there is room. */
void input_splice(struct input *input, size_t offset, size_t length, const void *bytes,
                  size_t count);

/* Changes, drops or repeats some bytes, or inserts something that the parsers know. */
void input_mutate_text(struct input *input, struct random *random);

/* Writes an executable file in the scratch folder. The caller frees the path. */
char *input_save(const struct input *input);

/* Fails the test unless the error has a message, and this status. */
void assert_clear_error(const struct error *error, enum exit_status status);
