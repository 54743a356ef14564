/* Taking the place of another library's functions, and still reaching them. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>

#define EXPORTED __attribute__((visibility("default")))

/* Both end the program if there is no such function. `version` may be NULL. */
void *find_in_libc(const char *name, const char *version);
void *find_in_cxx_library(const char *name);

/* Evaluates `lookup` when it is first needed, which may be before any constructor has run. */
#define FOUND_ONCE(type, lookup)                                                                   \
    ({                                                                                             \
        static void *_Atomic found;                                                                \
        if (!found)                                                                                \
            found = (lookup);                                                                      \
        (type) atomic_load(&found);                                                                \
    })

/* libc's own version of a function that this library defines. */
#define LIBC(function) FOUND_ONCE(__typeof__(&(function)), find_in_libc(#function, NULL))

/* Likewise, for one that libc also has in a version for an older pthread_cond_t. */
#define LIBC_CONDITION(function)                                                                   \
    FOUND_ONCE(__typeof__(&(function)), find_in_libc(#function, "GLIBC_2.3.2"))

/* A function of the C++ library, which a C program does not load. */
#define CXX(type, name) FOUND_ONCE(type, find_in_cxx_library(name))
