/* The program to simulate, as the command line describes it: its file, arguments and environment.
 */
#pragma once

#include "cli/options.h"

struct guest_options {
    const char *workload;
    struct words variables;
    bool inherit_environment;
};

/* It owns the path and the two lists, but not the texts in them. */
struct guest {
    char *path;
    char **argv;
    char **envp;
};

void guest_options_declare(struct guest_options *options, struct option_parser *parser);
void guest_options_destroy(struct guest_options *options);

/* Fails unless there is a workload or a program. */
bool guest_is_named(const struct guest_options *options, char **operands, struct error *error);

/* `operands` are the program and its arguments, or a workload's arguments. Whether the file is a
 * program that can be simulated is left to the loader. Destroy `guest` even after a failure. */
bool guest_resolve(const struct guest_options *options, char **operands, struct guest *guest,
                   struct error *error);
void guest_destroy(struct guest *guest);
