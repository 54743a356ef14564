#include "config/text_file.h"

#include "base/alloc.h"
#include "config/quantity.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FILE_BYTES (4 << 20)

struct bytes {
    char *data; /* followed by a NUL */
    size_t size;
};

static bool read_bytes(const char *path, struct bytes *bytes, struct error *error)
{
    size_t capacity = 0;
    bytes->data = array_reserve(NULL, &capacity, 1, 1);
    FILE *file = fopen(path, "re");
    if (!file)
        return error_set(error, STATUS_ERROR, "%s", strerror(errno));
    while (!feof(file) && !ferror(file) && bytes->size <= MAX_FILE_BYTES) {
        bytes->data = array_reserve(bytes->data, &capacity, bytes->size + BUFSIZ + 1, 1);
        bytes->size += fread(bytes->data + bytes->size, 1, BUFSIZ, file);
    }
    int failure = ferror(file) ? errno : 0;
    fclose(file);
    if (failure)
        return error_set(error, STATUS_ERROR, "%s", strerror(failure));
    if (bytes->size > MAX_FILE_BYTES)
        return error_set(error, STATUS_ERROR, "the file is larger than the limit of %s",
                         format_size(MAX_FILE_BYTES).text);
    return true;
}

/* The name that iconv has for the encoding, or NULL if a character is not two or four bytes. */
static const char *wide_encoding(const struct bytes *bytes)
{
    const char *start = bytes->data;
    if (bytes->size < 2)
        return NULL;
    if (bytes->size >= 4 &&
        (!memcmp(start, "\xff\xfe\0\0", 4) || !memcmp(start, "\0\0\xfe\xff", 4)))
        return "UTF-32";
    if (!memcmp(start, "\xff\xfe", 2) || !memcmp(start, "\xfe\xff", 2))
        return "UTF-16";
    /* With no mark, the zero half of the first character gives UTF-16 away. */
    if (!start[0] != !start[1])
        return start[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(struct bytes *bytes, const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return error_set(error, STATUS_ERROR, "this host cannot read %s; save the file as UTF-8",
                         encoding);
    size_t room = 2 * bytes->size;
    char *converted = xcalloc(room + 1, 1);
    char *in = bytes->data;
    char *out = converted;
    bool ok = iconv(converter, &in, &bytes->size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    free(bytes->data);
    *bytes = (struct bytes){converted, out - converted};
    return ok || error_set(error, STATUS_ERROR, "the file is not valid %s text", encoding);
}

static bool decode(struct bytes *bytes, struct error *error)
{
    const char *encoding = wide_encoding(bytes);
    if (encoding && !convert_to_utf8(bytes, encoding, error))
        return false;
    if (memchr(bytes->data, '\0', bytes->size))
        return error_set(error, STATUS_ERROR, "this is not a text file");
    return true;
}

/* No replacement is longer than what it replaces. */
static const struct replacement {
    const char *from;
    const char *to;
} replacements[] = {
    {"\r\n", "\n"},  {"\r", "\n"}, {"\u00a0", " "}, /* no-break space */
    {"\u202f", " "},                                /* narrow no-break space */
    {"\u200b", ""},                                 /* zero-width space */
    {"\ufeff", ""}, /* byte-order mark, also where two files were joined */
};

static const struct replacement *replacement_at(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(replacements); i++) {
        if (strncmp(text, replacements[i].from, strlen(replacements[i].from)) == 0)
            return &replacements[i];
    }
    return NULL;
}

static void normalise(char *text)
{
    char *out = text;
    for (const char *in = text; *in;) {
        const struct replacement *replacement = replacement_at(in);
        if (replacement) {
            in += strlen(replacement->from);
            out = mempcpy(out, replacement->to, strlen(replacement->to));
        } else {
            *out++ = *in++;
        }
    }
    *out = '\0';
}

char *text_file_read(const char *path, struct error *error)
{
    struct bytes bytes = {0};
    if (!read_bytes(path, &bytes, error) || !decode(&bytes, error)) {
        error_add_place(error, path, 0);
        free(bytes.data);
        return NULL;
    }
    normalise(bytes.data);
    return bytes.data;
}
