/* Memory for the library's own use. `malloc` will not do, since a program's own may lock a mutex.
 */
#pragma once

#include "fatal.h"

#include <sys/mman.h>

static inline void *map_zeroed(size_t bytes)
{
    void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        htmrt_fatal("there is no memory left for eliding locks");
    return memory;
}
