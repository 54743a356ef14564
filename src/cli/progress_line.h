/* The line that shows a run's progress on a terminal. It is drawn where the cursor is and leaves
 * the cursor there, so that it never displaces the guest's own output. */
#pragma once

#include "sim/simulation.h"

void progress_line_show(const struct progress *progress);

/* Does nothing if the line is not showing. */
void progress_line_hide(void);
