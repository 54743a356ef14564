#include "study/support/escape.h"

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/json.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define FILE_NAME_BYTES 60

/* Besides the controls, XML has no place for U+FFFE and U+FFFF. */
static size_t unprintable_bytes(const unsigned char *text)
{
    if (text[0] == 0xc2 && text[1] < 0xa0)
        return 2;
    if (text[0] == 0xef && text[1] == 0xbf && text[2] >= 0xbe)
        return 3;
    return iscntrl(text[0]) ? 1 : 0;
}

char *escape_label(const char *text)
{
    json_t *valid = text_to_json(text);
    struct buffer buffer;
    FILE *stream = buffer_open(&buffer);
    for (const unsigned char *next = (const unsigned char *)json_string_value(valid); *next;) {
        size_t count = unprintable_bytes(next);
        if (count == 0)
            fputc(*next++, stream);
        for (; count > 0; count--)
            fprintf(stream, "\\x%02x", *next++);
    }
    json_decref(valid);
    return buffer_close(&buffer);
}

struct short_text escape_file_name(const char *text)
{
    struct short_text name = {0};
    size_t length = 0;
    for (; *text && length < FILE_NAME_BYTES; text++) {
        if (isalnum((unsigned char)*text) || (length > 0 && strchr("+_", *text)))
            name.text[length++] = *text;
        else if (length > 0 && name.text[length - 1] != '-')
            name.text[length++] = '-';
    }
    if (length > 0 && name.text[length - 1] == '-')
        name.text[length - 1] = '\0';
    return name;
}

char *escape_percent(const char *text)
{
    static const char digits[] = "0123456789ABCDEF";
    char *escaped = xcalloc(strlen(text) + 1, strlen("%XX"));
    char *out = escaped;
    for (const unsigned char *next = (const unsigned char *)text; *next; next++) {
        if (isalnum(*next) || strchr(" ()+,-./:=_", *next)) {
            *out++ = (char)*next;
        } else {
            *out++ = '%';
            *out++ = digits[*next / 16];
            *out++ = digits[*next % 16];
        }
    }
    return escaped;
}

void escape_percent_undo(char *text)
{
    char *out = text;
    for (; *text; text++) {
        if (*text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2])) {
            *out++ = (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
            text += 2;
        } else {
            *out++ = *text;
        }
    }
    *out = '\0';
}

char *escape_percent_as_label(const char *escaped)
{
    char *text = xstrdup(escaped);
    escape_percent_undo(text);
    char *label = escape_label(text);
    free(text);
    return label;
}

void escape_html(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (strchr("&<>\"'", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(*text, stream);
    }
}

void escape_csv(FILE *stream, const char *text)
{
    char first = text[strspn(text, " ")];
    bool like_formula = first && strchr("=+-@\t\r", first);
    if (!like_formula && !strpbrk(text, ",;\"\r\n")) {
        fputs(text, stream);
        return;
    }
    fputs(like_formula ? "\"'" : "\"", stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    fputc('"', stream);
}

struct character label_character(const char *label)
{
    size_t bytes = 1;
    while ((label[bytes] & 0xc0) == 0x80)
        bytes++;
    unsigned code_point = (unsigned char)label[0] & 0xffU >> bytes;
    for (size_t i = 1; i < bytes; i++)
        code_point = code_point << 6 | (label[i] & 0x3f);
    return (struct character){code_point, bytes};
}

size_t label_length(const char *label)
{
    size_t length = 0;
    for (; *label; label++)
        length += (*label & 0xc0) != 0x80;
    return length;
}
