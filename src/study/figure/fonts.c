#include "study/figure/fonts.h"

#include "base/text.h"
#include "study/support/tool.h"

#include <stdio.h>
#include <stdlib.h>

/* DejaVu Sans is the usual stand-in for Helvetica, and among the widest. */
#define STAND_IN_STRETCH 1.16

enum glyph_state {
    GLYPH_UNASKED,
    GLYPH_PRESENT,
    GLYPH_ABSENT,
};

/* The families that match the pattern, or NULL if the tool cannot say. The caller frees it. */
static char *ask_for_families(const char *tool, const char *pattern)
{
    struct words command = {0};
    struct error ignored;
    words_add(&command, tool);
    words_add(&command, "--format=%{family}");
    words_add(&command, pattern);
    char *families = tool_run(&command, NULL, &ignored);
    words_destroy(&command);
    return families;
}

struct fonts fonts_find(void)
{
    static const char *const same_widths[] = {"Helvetica", "Liberation Sans", "Nimbus Sans",
                                              "Arial",     "Arimo",           "TeX Gyre Heros",
                                              "FreeSans"};
    char *family = ask_for_families("fc-match", "Helvetica");
    bool is_same = family && starts_with_any(family, same_widths, COUNT_OF(same_widths));
    free(family);
    return (struct fonts){.stretch = is_same ? 1 : STAND_IN_STRETCH};
}

bool fonts_have(struct fonts *fonts, unsigned code_point)
{
    uint64_t *state = map_insert(&fonts->glyphs, code_point);
    if (*state == GLYPH_UNASKED) {
        struct short_text pattern;
        snprintf(pattern.text, sizeof pattern.text, ":charset=%x", code_point);
        char *families = ask_for_families("fc-list", pattern.text);
        *state = families && !*families ? GLYPH_ABSENT : GLYPH_PRESENT;
        free(families);
        if (*state == GLYPH_ABSENT)
            warning("no installed font has U+%04X, so the PDF figures show '?' for it", code_point);
    }
    return *state == GLYPH_PRESENT;
}

void fonts_destroy(struct fonts *fonts)
{
    map_destroy(&fonts->glyphs);
}
