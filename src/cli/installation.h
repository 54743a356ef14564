/* The files that are installed with htmsim. They are found from where PREFIX/bin/htmsim itself is.
 * A build tree has the same shape, and an installed tree can be moved. */
#pragma once

#include "base/common.h"
#include "base/error.h"
#include "linux/loader/preload.h"

/* Returns PREFIX/NAME, which the caller frees, or NULL. The file need not exist. */
char *installed_path(const char *name, struct error *error);

/* Finds the library of --elide. Destroy `preload` even after a failure. */
bool installed_elider(struct preload *preload, struct error *error);
