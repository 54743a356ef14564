/* libhtmrt: atomic sections, and the region of a program that htmsim measures.
 *
 * One binary runs under every design of htmsim, on a CPU with RTM, and on a CPU without it, where
 * each section takes a lock. Nothing needs setting up, and any thread may make any call. */
#ifndef HTMRT_HTMRT_H
#define HTMRT_HTMRT_H

#ifdef __cplusplus
extern "C" {
#endif

/* Visible, so that a program and its shared libraries end up with the same lock. */
#pragma GCC visibility push(default)

/* The code between these calls is atomic with respect to every other section. Sections nest: the
 * outermost one is the unit of atomicity. They must not be used in signal handlers. */
void htm_begin(void);
void htm_end(void);

/* The edges of the measured region, for the whole process. They take effect at once, intervals add
 * up, and a repeated call is ignored. A program that uses neither is measured from start to end. */
void htm_roi_begin(void);
void htm_roi_end(void);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
