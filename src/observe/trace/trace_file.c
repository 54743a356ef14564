#include "observe/trace/trace_file.h"

#include "base/alloc.h"
#include "base/error.h"
#include "base/json.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define FLUSH_BYTES  (64 << 10)
#define ENDING_BYTES 128

#define MICROSECONDS       "%" PRIu64 ".%03" PRIu64
#define SPLIT(nanoseconds) (nanoseconds) / 1000, (nanoseconds) % 1000

char *trace_quote(const char *text)
{
    json_t *string = text_to_json(text);
    char *quoted = json_dumps(string, JSON_ENCODE_ANY);
    json_decref(string);
    if (!quoted)
        fatal("the host is out of memory");
    return quoted;
}

__attribute__((format(printf, 2, 3))) static void append(struct trace_file *file,
                                                         const char *format, ...)
{
    for (;;) {
        va_list arguments;
        va_start(arguments, format);
        size_t length = (size_t)vsnprintf(file->buffer + file->used, file->capacity - file->used,
                                          format, arguments);
        va_end(arguments);
        if (file->used + length < file->capacity) {
            file->used += length;
            return;
        }
        file->buffer = array_reserve(file->buffer, &file->capacity, file->used + length + 1, 1);
    }
}

static void flush(struct trace_file *file)
{
    if (!file->options.write(file->options.sink, file->buffer))
        file->ended = true;
    file->written += file->used;
    file->used = 0;
}

/* Keeps all that has been appended since `start`, or none of it. */
static void settle(struct trace_file *file, size_t start, cycle_t time)
{
    if (file->written + file->used + ENDING_BYTES > file->options.limit) {
        file->used = start;
        file->ended = true;
        file->full_at = time;
    } else if (file->used >= FLUSH_BYTES) {
        flush(file);
    }
}

void trace_file_open(struct trace_file *file, const struct trace_options *options,
                     uint64_t megahertz, const char *title)
{
    *file =
        (struct trace_file){.options = *options, .megahertz = megahertz, .full_at = CYCLE_NEVER};
    file->buffer = array_reserve(NULL, &file->capacity, 2 * FLUSH_BYTES, 1);
    char *quoted = trace_quote(title);
    append(file,
           "{\"displayTimeUnit\":\"ns\",\"traceEvents\":[\n"
           "{\"ph\":\"M\",\"pid\":1,\"name\":\"process_name\",\"args\":{\"name\":%s}}",
           quoted);
    free(quoted);
}

/* Viewers give thread 0 a meaning of its own, so tracks count from 1. */
void trace_file_name_track(struct trace_file *file, unsigned track, const char *name)
{
    append(
        file,
        ",\n{\"ph\":\"M\",\"pid\":1,\"tid\":%u,\"name\":\"thread_name\",\"args\":{\"name\":\"%s\"}}"
        ",\n{\"ph\":\"M\",\"pid\":1,\"tid\":%u,\"name\":\"thread_sort_index\",\"args\":{\"sort_"
        "index\":%u}}",
        track + 1, name, track + 1, track);
}

static uint64_t nanoseconds(const struct trace_file *file, cycle_t cycle)
{
    return cycle / file->megahertz * 1000 + cycle % file->megahertz * 1000 / file->megahertz;
}

static void append_slice(struct trace_file *file, const struct trace_event *event, uint64_t start,
                         uint64_t length, cycle_t cycle, cycle_t cycles)
{
    append(file,
           ",\n{\"ph\":\"X\",\"pid\":1,\"tid\":%u,\"ts\":" MICROSECONDS ",\"dur\":" MICROSECONDS
           ",\"cat\":\"%s\",\"name\":%s,\"args\":{\"cycle\":%" PRIu64 ",\"cycles\":%" PRIu64 "%s}}",
           event->track + 1, SPLIT(start), SPLIT(length), event->category, event->name, cycle,
           cycles, event->arguments);
}

void trace_file_span(struct trace_file *file, struct trace_event event, cycle_t start, cycle_t end)
{
    start = max_u64(start, file->options.from);
    end = min_u64(end, file->options.to);
    if (file->ended || start >= end)
        return;
    size_t before = file->used;
    uint64_t time = nanoseconds(file, start);
    append_slice(file, &event, time, nanoseconds(file, end) - time, start, end - start);
    settle(file, before, end);
}

static void append_arrow_end(struct trace_file *file, const char *phase, unsigned track,
                             uint64_t time)
{
    append(file,
           ",\n{\"ph\":%s,\"pid\":1,\"tid\":%u,\"ts\":" MICROSECONDS
           ",\"cat\":\"conflict\",\"name\":\"conflict\",\"id\":%" PRIu64 "}",
           phase, track + 1, SPLIT(time), file->arrows);
}

/* An arrow must start and end in a slice, and one of a nanosecond fits anywhere among the others.
 */
void trace_file_mark(struct trace_file *file, struct trace_event event,
                     const struct trace_event *cause, cycle_t time)
{
    if (!trace_file_wants(file, time, time))
        return;
    size_t before = file->used;
    uint64_t moment = nanoseconds(file, time);
    if (cause) {
        file->arrows++;
        append_slice(file, cause, moment, 1, time, 0);
        append_arrow_end(file, "\"s\"", cause->track, moment);
    }
    append_slice(file, &event, moment, 1, time, 0);
    if (cause)
        append_arrow_end(file, "\"f\",\"bp\":\"e\"", event.track, moment);
    settle(file, before, time);
}

void trace_file_finish(struct trace_file *file)
{
    bool full = file->full_at != CYCLE_NEVER;
    if (full || !file->ended) {
        append(file, "\n],\"otherData\":{\"frequency_mhz\":%" PRIu64 ",\"truncated\":%s}}\n",
               file->megahertz, full ? "true" : "false");
        flush(file);
    }
}

void trace_file_destroy(struct trace_file *file)
{
    free(file->buffer);
}
