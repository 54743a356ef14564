/* How a study finds and runs programs: exactly as `htmsim run` does. */
#pragma once

#include "study/plan/jobs.h"

extern const struct launcher run_launcher;
