/* The line that shows a run's progress on a terminal. It is drawn where the cursor is and leaves
 * the cursor there, so that it never displaces the guest's own output. */
#pragma once

#include "sim/simulation.h"

/* Whether standard error is a terminal that can show the line. */
bool progress_line_is_possible(void);

void progress_line_show(const struct progress *progress);

/* Does nothing if the line is not showing. */
void progress_line_hide(void);
