#include "base/buffer.h"

#include "base/error.h"

FILE *buffer_open(struct buffer *buffer)
{
    *buffer = (struct buffer){0};
    buffer->stream = open_memstream(&buffer->data, &buffer->size);
    if (!buffer->stream)
        fatal("the host is out of memory");
    return buffer->stream;
}

char *buffer_close(struct buffer *buffer)
{
    if (ferror(buffer->stream) || fclose(buffer->stream) != 0 || !buffer->data)
        fatal("the host is out of memory");
    buffer->stream = NULL;
    return buffer->data;
}
