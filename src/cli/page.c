#include "cli/page.h"

#include <stdio.h>
#include <string.h>

#define MEANING_COLUMN 27
#define PAGE_WIDTH     80

/* How much of `text` goes on one line: as many words as fit, and at least one. */
static int line_length(const char *text)
{
    size_t length = strcspn(text, " ");
    while (text[length]) {
        size_t longer = length + 1 + strcspn(text + length + 1, " ");
        if (MEANING_COLUMN + longer > PAGE_WIDTH)
            break;
        length = longer;
    }
    return (int)length;
}

void page_print_item(const char *term, const char *meaning)
{
    int column = printf("  %s", term);
    if (column + 2 > MEANING_COLUMN || !*meaning) {
        putchar('\n');
        column = 0;
    }
    for (; *meaning; column = 0) {
        int length = line_length(meaning);
        printf("%*s%.*s\n", MEANING_COLUMN - column, "", length, meaning);
        meaning += length + strspn(meaning + length, " ");
    }
}
