/* What the library that --elide preloads offers to a copy of libhtmrt inside the program.
 *
 * Sections and elided locks can nest in each other, which is only safe if one handler knows of
 * both. So where the elider is loaded, it runs the sections too. */
#pragma once

#include <stdbool.h>

struct elider {
    void (*begin)(void);
    bool (*end)(void); /* false if the thread is in no section */
};

/* Its address is null without --elide. */
__attribute__((weak, visibility("default"))) extern const struct elider htmrt_elider;
