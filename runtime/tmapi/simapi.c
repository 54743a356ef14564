#include <simapi.h>

#include "parameters.h"

#include <htmrt/htmrt.h>

int inSimulation;

void goto_sim(void)
{
    inSimulation = 1;
    htm_roi_begin();
}

void goto_real(void)
{
    htm_roi_end();
    inSimulation = 0;
}

int Sim_GetNumCpus(void)
{
    return htmrt_parameters.contexts;
}
