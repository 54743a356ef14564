#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

bool error_set(struct error *error, enum exit_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

__attribute__((format(printf, 2, 0))) static void report(const char *prefix, const char *format,
                                                         va_list arguments)
{
    fputs(prefix, stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report("htmsim: warning: ", format, arguments);
    va_end(arguments);
}

void fatal(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report("htmsim: ", format, arguments);
    va_end(arguments);
    exit(STATUS_ERROR);
}

bool error_add_place(struct error *error, const char *path, unsigned line)
{
    struct error cause = *error;
    if (line == 0)
        return error_set(error, cause.status, "%.400s: %s", path, cause.message);
    return error_set(error, cause.status, "%.400s:%u: %s", path, line, cause.message);
}
