#include "common/verdict.h"

#include <err.h>

void verify(bool holds, const char *problem)
{
    if (!holds)
        errx(EXIT_WRONG_RESULT, "wrong result: %s", problem);
}
