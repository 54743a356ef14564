/* Simulator control for programs written against the simapi.h interface, such as STAMP.
 *
 * Such a program starts outside the measured region, and may enter it any number of times. */
#ifndef HTMRT_SIMAPI_H
#define HTMRT_SIMAPI_H

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The program defines this in place of `main`. When it returns, the region ends and the process
 * exits with status 0. */
void mainX(int argc, const char **argv, const char **envp);

/* htm_roi_begin and htm_roi_end, which also keep `inSimulation` up to date. */
void goto_sim(void);
void goto_real(void);

/* 1 from goto_sim until goto_real, or else 0. */
extern int inSimulation;

/* The number of hardware contexts or, on a real machine, of CPUs that the process may use. */
int Sim_GetNumCpus(void);

#define Sim_Print  printf
#define Sim_Print0 printf
#define Sim_Print1 printf
#define Sim_Print2 printf
#define Sim_Print3 printf

#ifdef __cplusplus
}
#endif

#endif
