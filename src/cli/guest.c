#include "cli/guest.h"

#include "base/alloc.h"
#include "cli/environment.h"
#include "cli/path_search.h"
#include "cli/workloads.h"

#include <stdlib.h>
#include <string.h>

void guest_options_declare(struct guest_options *options, struct option_parser *parser)
{
    const struct option_spec specs[] = {
        {"--workload", "NAME", .value = &options->workload,
         .description = "Run a bundled workload in place of PROGRAM, with one thread for each "
                        "hardware context. What follows -- is its arguments."},
        {"--env", "NAME=VALUE", .values = &options->variables,
         .description = "Add a variable to the guest's environment, which is otherwise small and "
                        "fixed. May be repeated."},
        {"--inherit-env", .flag = &options->inherit_environment,
         .description = "Pass all of your environment on to the guest."},
    };
    options_add(parser, specs, COUNT_OF(specs));
}

void guest_options_destroy(struct guest_options *options)
{
    words_destroy(&options->variables);
}

static char **make_argv(const char *name, char **arguments)
{
    size_t count = 0;
    while (arguments[count])
        count++;
    char **argv = xcalloc(count + 2, sizeof argv[0]);
    argv[0] = (char *)name;
    memcpy(argv + 1, arguments, count * sizeof argv[0]);
    return argv;
}

bool guest_is_named(const struct guest_options *options, char **operands, struct error *error)
{
    return options->workload || operands[0] ||
           error_set(error, STATUS_ERROR,
                     "no program to run: give '-- PROGRAM' or '--workload NAME'");
}

bool guest_resolve(const struct guest_options *options, char **operands, struct guest *guest,
                   struct error *error)
{
    *guest = (struct guest){0};
    guest->envp = environment_build(&options->variables, options->inherit_environment, error);
    if (!guest->envp || !guest_is_named(options, operands, error))
        return false;

    if (options->workload) {
        guest->path = workload_path(options->workload, error);
        if (guest->path)
            guest->argv = make_argv(basename(guest->path), operands);
    } else {
        guest->path = path_search(operands[0], error);
        guest->argv = make_argv(operands[0], operands + 1);
    }
    return guest->path != NULL;
}

void guest_destroy(struct guest *guest)
{
    free(guest->path);
    free(guest->argv);
    free(guest->envp);
}
