/* Allocation that never returns NULL: running out of host memory ends the run with a message. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

__attribute__((returns_nonnull)) void *xcalloc(size_t count, size_t size);
__attribute__((returns_nonnull)) char *xstrdup(const char *text);
__attribute__((returns_nonnull, format(printf, 1, 2))) char *xasprintf(const char *format, ...);
__attribute__((returns_nonnull, format(printf, 1, 0))) char *xvasprintf(const char *format,
                                                                        va_list arguments);

/* Returns `items`, moved if need be, with room for `needed` items. New room is zeroed. */
__attribute__((returns_nonnull)) void *array_reserve(void *items, size_t *capacity, size_t needed,
                                                     size_t item_size);

/* Zeroed, page-aligned memory that costs nothing until it is touched. Free it with munmap. */
__attribute__((returns_nonnull)) void *xmap(size_t size, int protection);

/* The same in huge pages if the host has them, for large arrays that are used at random. */
__attribute__((returns_nonnull)) void *xmap_huge(size_t size);
void xunmap_huge(void *memory, size_t size);
