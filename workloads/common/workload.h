/* Everything that each workload needs. The build defines WORKLOAD_SUMMARY, its line in the index.
 */
#pragma once

#include "common/memory.h"
#include "common/options.h"
#include "common/random.h"
#include "common/team.h"
#include "common/verdict.h"

#include <htmrt/htmrt.h>

#include <inttypes.h>
#include <stdio.h>
