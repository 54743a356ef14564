/* Bytes in memory that are written as a stream. */
#pragma once

#include <stdio.h>

struct buffer {
    FILE *stream;
    char *data; /* followed by a NUL; good once the buffer is closed */
    size_t size;
};

/* Returns the stream. The buffer must not move until it is closed. */
FILE *buffer_open(struct buffer *buffer);

/* Returns the data, which the caller frees. */
__attribute__((returns_nonnull)) char *buffer_close(struct buffer *buffer);
