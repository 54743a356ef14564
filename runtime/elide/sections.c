/* Serves htm_begin and htm_end for a program that links libhtmrt. */
#include "elider.h"
#include "elision.h"

static struct side_lock lock;

static void begin(void)
{
    elision_enter(&lock);
}

static bool end(void)
{
    return elision_leave(&lock);
}

const struct elider htmrt_elider = {begin, end};
