/* Takes the place of the runtime's sections, so that a workload loses updates. */
#include <htmrt/htmrt.h>

void htm_begin(void)
{
}

void htm_end(void)
{
}
