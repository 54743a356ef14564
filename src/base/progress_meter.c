#include "base/progress_meter.h"

#include "base/host.h"

#include <math.h>
#include <stdio.h>

#define CLEAR_LINE       "\r\033[K"
#define TERMINAL_SECONDS 0.1
#define LOG_SECONDS      10.0
/* A log gets lines ever more seldom, so that a sweep of days leaves a few hundred. */
#define LOG_SHARE 0.05

static struct short_text format_seconds(double exact)
{
    struct short_text result;
    long seconds = lround(exact);
    if (seconds < 60)
        snprintf(result.text, sizeof result.text, "%.*f s", exact < 10, exact);
    else if (seconds < 3600)
        snprintf(result.text, sizeof result.text, "%ld min %ld s", seconds / 60, seconds % 60);
    else
        snprintf(result.text, sizeof result.text, "%ld h %ld min", seconds / 3600,
                 seconds / 60 % 60);
    return result;
}

void progress_meter_start(struct progress_meter *progress, size_t total, bool quiet)
{
    *progress = (struct progress_meter){
        .total = total,
        .started = host_seconds(),
        .last_shown = host_seconds(),
        .quiet = quiet,
        .on_terminal = host_can_redraw_line(),
    };
}

void progress_meter_count(struct progress_meter *progress, bool failed)
{
    progress->finished++;
    progress->failed += failed;
    progress->last_finished = host_seconds();
}

void progress_meter_show(struct progress_meter *progress)
{
    double time = host_seconds();
    double interval = progress->on_terminal
                          ? TERMINAL_SECONDS
                          : fmax(LOG_SECONDS, LOG_SHARE * (time - progress->started));
    if (progress->quiet || time - progress->last_shown < interval)
        return;
    progress->last_shown = time;
    progress_meter_hide(progress);
    fprintf(stderr, "htmsim: %zu of %zu runs", progress->finished, progress->total);
    if (progress->failed > 0)
        fprintf(stderr, ", %zu failed", progress->failed);
    fprintf(stderr, ", %s so far", progress_meter_elapsed(progress).text);
    if (progress->finished > 0) {
        double each = (progress->last_finished - progress->started) / (double)progress->finished;
        double left = each * (double)progress->total - (time - progress->started);
        fprintf(stderr, ", about %s left", format_seconds(fmax(left, 1)).text);
    }
    if (!progress->on_terminal)
        fputc('\n', stderr);
}

void progress_meter_hide(const struct progress_meter *progress)
{
    if (progress->on_terminal && !progress->quiet)
        fputs(CLEAR_LINE, stderr);
}

struct short_text progress_meter_elapsed(const struct progress_meter *progress)
{
    return format_seconds(host_seconds() - progress->started);
}
