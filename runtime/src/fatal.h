/* The end of a program that misuses the runtime. */
#pragma once

/* Prints "htmrt: MESSAGE" to standard error and raises SIGABRT. */
__attribute__((cold)) _Noreturn void htmrt_fatal(const char *message);
