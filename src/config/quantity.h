/* Whole numbers and sizes, as people write them: 8000000, 8,000,000, 8_000_000, 8e6 or 0x7a1200,
 * and 32768, 32KiB, 32 KB, 32k or 1.5 MiB. Every unit is a power of 1024. Arithmetic is exact:
 * nothing is rounded, and nothing wraps. */
#pragma once

#include "base/text.h"

enum quantity_status {
    QUANTITY_OK,
    QUANTITY_MALFORMED,
    QUANTITY_FRACTIONAL,
    QUANTITY_AMBIGUOUS,    /* 1.000 is one in some countries, and a thousand in others */
    QUANTITY_OUT_OF_RANGE, /* negative, or too large for 64 bits */
};

enum quantity_status parse_count(const char *text, uint64_t *value);
enum quantity_status parse_size(const char *text, uint64_t *value);

/* As in "8,000,000". */
struct short_text format_count(uint64_t value);

/* In the largest unit that is exact, as in "32KiB". */
struct short_text format_size(uint64_t bytes);
