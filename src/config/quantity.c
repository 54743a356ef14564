#include "config/quantity.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNIT_PREFIXES "KMGT"
#define UNIT_SHIFT    10

/* Past this a mantissa cannot be a 64-bit value; below it, it is safe to multiply by any unit. */
#define MANTISSA_LIMIT ((unsigned __int128)1 << 80)
#define EXPONENT_LIMIT 100

/* The number `mantissa` times ten to the power of `exponent`. */
struct decimal {
    unsigned __int128 mantissa;
    long exponent;
    bool ambiguous;
    bool overflowed;
};

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

static const char *scan_digits(const char *text, struct decimal *number)
{
    for (; isdigit((unsigned char)*text); text++) {
        if (number->mantissa < MANTISSA_LIMIT)
            number->mantissa = number->mantissa * 10 + (*text - '0');
        else
            number->overflowed = true;
    }
    return text;
}

static bool starts_thousands_group(const char *text)
{
    return *text && strchr(",_' ", *text) && count_digits(text + 1) == 3;
}

/* Returns the text after the number. */
static const char *scan_decimal(const char *text, struct decimal *number)
{
    bool may_be_grouped = count_digits(text) <= 3 && *text != '0';
    text = scan_digits(text, number);
    while (may_be_grouped && starts_thousands_group(text))
        text = scan_digits(text + 1, number);

    size_t places = *text == '.' ? count_digits(text + 1) : 0;
    if (places > 0) {
        number->ambiguous = may_be_grouped && places == 3;
        number->exponent = -(long)places;
        text = scan_digits(text + 1, number);
    }
    if (tolower((unsigned char)*text) == 'e' && count_digits(text + 1 + (text[1] == '+')) > 0) {
        char *end = NULL;
        number->exponent += (long)min_u64(strtoull(text + 1, &end, 10), EXPONENT_LIMIT);
        number->ambiguous = false;
        text = end;
    }
    return text;
}

static const char *scan_hexadecimal(const char *text, struct decimal *number)
{
    char *end = NULL;
    errno = 0;
    number->mantissa = strtoull(text, &end, 16);
    number->overflowed = errno == ERANGE;
    return end;
}

static const char *scan_unit(const char *text, struct decimal *number)
{
    const char *prefix = *text ? strchr(UNIT_PREFIXES, toupper((unsigned char)*text)) : NULL;
    if (prefix) {
        number->mantissa <<= UNIT_SHIFT * (prefix - UNIT_PREFIXES + 1);
        text += 1 + (tolower((unsigned char)text[1]) == 'i');
    }
    if (strncasecmp(text, "bytes", strlen("bytes")) == 0)
        return text + strlen("bytes");
    return text + (tolower((unsigned char)*text) == 'b');
}

static enum quantity_status to_integer(struct decimal number, uint64_t *value)
{
    if (number.overflowed)
        return QUANTITY_OUT_OF_RANGE;
    for (; number.exponent < 0; number.exponent++) {
        if (number.mantissa % 10 != 0)
            return QUANTITY_FRACTIONAL;
        number.mantissa /= 10;
    }
    for (; number.exponent > 0 && number.mantissa <= UINT64_MAX; number.exponent--)
        number.mantissa *= 10;
    if (number.mantissa > UINT64_MAX)
        return QUANTITY_OUT_OF_RANGE;
    *value = (uint64_t)number.mantissa;
    return QUANTITY_OK;
}

static enum quantity_status parse_quantity(const char *text, bool has_unit, uint64_t *value)
{
    text = skip_spaces(text);
    bool negative = *text == '-';
    text += negative || *text == '+';
    if (count_digits(text) == 0)
        return QUANTITY_MALFORMED;

    struct decimal number = {0};
    bool hexadecimal = strncasecmp(text, "0x", 2) == 0;
    text = skip_spaces(hexadecimal ? scan_hexadecimal(text, &number) : scan_decimal(text, &number));
    if (number.ambiguous)
        return QUANTITY_AMBIGUOUS;
    if (has_unit)
        text = skip_spaces(scan_unit(text, &number));
    if (*text)
        return QUANTITY_MALFORMED;
    return negative ? QUANTITY_OUT_OF_RANGE : to_integer(number, value);
}

enum quantity_status parse_count(const char *text, uint64_t *value)
{
    return parse_quantity(text, false, value);
}

enum quantity_status parse_size(const char *text, uint64_t *value)
{
    return parse_quantity(text, true, value);
}

struct short_text format_count(uint64_t value)
{
    char digits[sizeof "18446744073709551615"];
    int count = snprintf(digits, sizeof digits, "%" PRIu64, value);
    struct short_text result = {0};
    char *end = result.text;
    for (int i = 0; i < count; i++) {
        if (i > 0 && (count - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    return result;
}

struct short_text format_size(uint64_t bytes)
{
    size_t unit = 0;
    for (; bytes > 0 && bytes % (1 << UNIT_SHIFT) == 0 && unit < strlen(UNIT_PREFIXES); unit++)
        bytes >>= UNIT_SHIFT;
    struct short_text result;
    if (unit == 0)
        snprintf(result.text, sizeof result.text, "%" PRIu64, bytes);
    else
        snprintf(result.text, sizeof result.text, "%" PRIu64 "%ciB", bytes,
                 UNIT_PREFIXES[unit - 1]);
    return result;
}
