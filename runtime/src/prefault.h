/* Heap pre-faulting: before a section, touches the memory that the thread will allocate next. */
#pragma once

#include <htmrt/heap.h>

/* What htm_allocate has not handed out yet. */
extern _Thread_local struct htm_heap htmrt_own_heap;

void htmrt_prefault(void);
