#include "sim/check.h"

#include "base/alloc.h"
#include "linux/diagnosis/source_lines.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct symbol_namer {
    struct namer namer;
    struct symbols *symbols;
};

/* As much as is known, as in "main (bank.c:12)". */
static char *name_code(struct namer *namer, uint64_t address)
{
    struct symbols *symbols = CONTAINER_OF(namer, struct symbol_namer, namer)->symbols;
    struct location location = symbols_locate(symbols, address);
    struct source_line line = {.function = location.symbol};
    bool has_line = source_lines_at(symbols, address, &line, 1) > 0;
    if (!line.function && !has_line)
        return xasprintf("%s%s0x%" PRIx64, location.file ?: "", location.file ? "+" : "",
                         location.offset);
    char *function = line.function ? symbols_source_name(line.function) : xstrdup(location.file);
    char *text = has_line
                     ? xasprintf("%s (%s:%u)", function, basename(line.path), line.line)
                     : xasprintf("%s+0x%" PRIx64 " (%s)", function, location.offset, location.file);
    free(function);
    return text;
}

/* As in "0x4040 (accounts+0x10)". */
static char *name_data(struct namer *namer, uint64_t address)
{
    struct location location =
        symbols_locate(CONTAINER_OF(namer, struct symbol_namer, namer)->symbols, address);
    if (!location.symbol)
        return xasprintf("0x%" PRIx64, address);
    char *name = symbols_source_name(location.symbol);
    char *text = location.offset
                     ? xasprintf("0x%" PRIx64 " (%s+0x%" PRIx64 ")", address, name, location.offset)
                     : xasprintf("0x%" PRIx64 " (%s)", address, name);
    free(name);
    return text;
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
    check->checker = checker_create((unsigned)config->machine.cores, config_contexts(config),
                                    &check->listener, observers);
}

void check_destroy(struct check *check)
{
    checker_destroy(check->checker);
    free(check->violation);
}
