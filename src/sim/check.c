#include "sim/check.h"

#include "linux/diagnosis/symbols.h"

#include <stdlib.h>

struct symbol_namer {
    struct namer namer;
    struct symbols *symbols;
};

static char *name_code(struct namer *namer, uint64_t address)
{
    return symbols_name_code(CONTAINER_OF(namer, struct symbol_namer, namer)->symbols, address);
}

static char *name_data(struct namer *namer, uint64_t address)
{
    return symbols_name_data(CONTAINER_OF(namer, struct symbol_namer, namer)->symbols, address);
}

static void found(struct check_listener *listener, const struct finding *finding)
{
    struct check *check = CONTAINER_OF(listener, struct check, listener);
    struct symbol_namer namer = {{name_code, name_data}, symbols_open(check->process)};
    char *text = finding_describe(finding, &namer.namer);
    symbols_close(namer.symbols);
    if (finding_is_violation(finding)) {
        check->violation = text;
        check->signals->pending = true;
    } else {
        warning("%s", text);
        free(text);
    }
}

void check_init(struct check *check, const struct config *config, struct observers *observers,
                struct host_signals *signals)
{
    *check = (struct check){.listener = {found}, .signals = signals};
    if (!config->simulator.check)
        return;
    check->checker =
        checker_create((unsigned)config->machine.cores, config_contexts(config), &check->listener);
    observers_add(observers, &check->checker->observer);
}

void check_destroy(struct check *check)
{
    checker_destroy(check->checker);
    free(check->violation);
}
