/* How a workload ends. A right result is one line on standard output and status 0. Anything else
 * is one line on standard error and a status below. */
#pragma once

#include <stdbool.h>

enum {
    EXIT_WRONG_RESULT = 1,
    EXIT_CANNOT_RUN = 2, /* a bad option, or too little of some resource */
};

/* Ends the program with "wrong result: PROBLEM" unless `holds`. */
void verify(bool holds, const char *problem);
