#include "cli/progress_line.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SAVE_CURSOR    "\0337"
#define RESTORE_CURSOR "\0338"
#define WRAP_OFF       "\033[?7l"
#define WRAP_ON        "\033[?7h"
#define ERASE_TO_END   "\033[K"

/* A run that is over sooner needs no progress. */
#define QUIET_SECONDS 0.5

/* This describes the terminal, of which the process has one. */
static bool showing;

static bool in_background(void)
{
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

/* As in "950", "12.3k" and "4.5G". */
static struct short_text abbreviate(uint64_t count)
{
    static const char *const units[] = {"", "k", "M", "G", "T", "P", "E"};
    double value = (double)count;
    size_t unit = 0;
    for (; value >= 1000; unit++)
        value /= 1000;
    struct short_text result;
    snprintf(result.text, sizeof result.text, "%.*f%s", unit > 0, value, units[unit]);
    return result;
}

static struct short_text describe(const struct progress *progress)
{
    struct short_text result;
    if (progress->measuring)
        snprintf(result.text, sizeof result.text, "%.20s cycles, %.20s commits, %.20s aborts",
                 abbreviate(progress->cycle).text, abbreviate(progress->committed).text,
                 abbreviate(progress->aborted).text);
    else
        snprintf(result.text, sizeof result.text, "outside the measured region");
    return result;
}

void progress_line_show(const struct progress *progress)
{
    if (progress->host_seconds < QUIET_SECONDS || in_background())
        return;
    fprintf(
        stderr,
        SAVE_CURSOR WRAP_OFF "[%.0f s: %s instructions, %s]" ERASE_TO_END WRAP_ON RESTORE_CURSOR,
        progress->host_seconds, abbreviate(progress->instructions).text, describe(progress).text);
    showing = true;
}

void progress_line_hide(void)
{
    if (showing)
        fputs(ERASE_TO_END, stderr);
    showing = false;
}
