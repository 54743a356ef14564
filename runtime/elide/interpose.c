#include "interpose.h"

#include "fatal.h"

#include <dlfcn.h>

static void *required(void *function)
{
    if (!function)
        htmrt_fatal(dlerror() ?: "a function that --elide relies on is missing");
    return function;
}

void *find_in_libc(const char *name, const char *version)
{
    return required(version ? dlvsym(RTLD_NEXT, name, version) : dlsym(RTLD_NEXT, name));
}

/* A plug-in's libraries are not in the global scope. */
void *find_in_cxx_library(const char *name)
{
    void *function = dlsym(RTLD_DEFAULT, name);
    return function ?: required(dlsym(dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD), name));
}
