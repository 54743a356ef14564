/* The instructions of <htmrt/isa.h>: which design has each, and those too small for a file. */
#include "core/context.h"

#include <string.h>

static bool execute_xbegin_power(struct context *context)
{
    if (!context_synchronise(context) ||
        !execute_begin(context, BEGIN_POWER, x86_next_address(context->stop.instruction)))
        return false;
    context->cpu.registers.gpr[RAX] = HTM_STARTED;
    return true;
}

/* Fills `lock` from RDI, or raises the fault that an 8-byte store there would. */
static bool find_lock(struct context *context, struct lock_write *lock)
{
    uint64_t address = context->cpu.registers.gpr[RDI];
    *lock = (struct lock_write){.address = address, .size = sizeof(uint64_t), .value = 1};
    if (address % sizeof(uint64_t) != 0)
        return context_raise(context, X86_GENERAL_PROTECTION,
                             "the fallback lock must be at a multiple of 8");
    const struct page *page = find_page_for(context->multicore, address, ACCESS_WRITE);
    if (!page)
        return context_fault(context, address, ACCESS_WRITE);
    lock->line = line_of(page, address);
    return true;
}

static bool is_in_transaction(const struct context *context)
{
    return transaction_levels(&context->transaction) > 0;
}

static bool execute_ixbegin(struct context *context)
{
    struct lock_write lock;
    if (is_in_transaction(context))
        return context_raise(context, X86_GENERAL_PROTECTION,
                             "ixbegin inside an irrevocable transaction; nest with xbegin instead");
    if (!context_synchronise(context) || !find_lock(context, &lock))
        return false;
    context->style = STYLE_NONE;
    context_set_transactional(context, true);
    context_retire(context, context->multicore->config->htm.begin_cycles);
    cit_begin(&context->transaction, lock);
    return transaction_active(
        &context->transaction); /* or it has committed early, and has a turn */
}

static bool execute_token_begin(struct context *context)
{
    if (is_in_transaction(context))
        return context_raise(context, X86_GENERAL_PROTECTION,
                             "the token is asked for inside an irrevocable transaction; nest with "
                             "xbegin instead");
    if (!context_synchronise(context))
        return false;
    if (token_begin(&context->transaction))
        return context_retire_plainly(context);
    context->activity = CONTEXT_WAITING;
    return context_stall(context);
}

static bool execute_xlock(struct context *context)
{
    struct lock_write lock;
    uint64_t value = 0;
    const uint8_t *bytes =
        find_lock(context, &lock) ? context_access(context, lock.address, USE_READ) : NULL;
    if (!bytes)
        return false;
    report_access(context, lock.address, bytes, NULL, sizeof value, 0);
    memcpy(&value, bytes, sizeof value);
    if (value == 0)
        overflow_name_lock(&context->transaction, lock);
    context->cpu.registers.gpr[RAX] = value;
    return context_retire(context, context->multicore->config->l1d.latency);
}

/* A compare-and-swap that changes nothing is a write miss and no more. */
static bool execute_xtouch(struct context *context)
{
    uint64_t status = context->cpu.registers.gpr[RDI];
    uint64_t address = HTM_STATUS_ADDRESS(status);
    bool write = status & HTM_STATUS_FAULT_WRITE;
    enum access access = write ? ACCESS_WRITE : ACCESS_READ;
    if (transaction_active(&context->transaction))
        return execute_unfriendly(context);
    if (!find_page_for(context->multicore, address, access))
        return context_trap(context,
                            (struct trap){TRAP_PAGE_FAULT, .address = address, .access = access,
                                          .update = write, .harmless = true,
                                          .skip = context->stop.instruction->decoded.length});
    return context_access(context, address, write ? USE_WRITE : USE_READ) &&
           context_retire(context, context->multicore->config->l1d.latency);
}

#define NEEDS(name, designs) name " needs the design " designs
#define HYBRID(name)                                                                               \
    {                                                                                              \
        execute_hybrid, HTM_DESIGN_HYBRID, NEEDS(name, "'hybrid'")                                 \
    }

static const struct {
    bool (*execute)(struct context *context);
    unsigned designs;
    const char *lack;
} extensions[] = {
    [HTM_XEND_RESULT] = {execute_xend, HTM_DESIGN_CIT | HTM_DESIGN_COO | HTM_DESIGN_LAZY_IRR,
                         NEEDS("xend with a result", "'cit', 'coo' or 'lazy-irr'")},
    [HTM_IXBEGIN] = {execute_ixbegin, HTM_DESIGN_CIT, NEEDS("ixbegin", "'cit'")},
    [HTM_TOKEN_BEGIN] = {execute_token_begin, HTM_DESIGN_LAZY_IRR,
                         NEEDS("the token", "'lazy-irr'")},
    [HTM_XBEGIN_POWER] = {execute_xbegin_power, HTM_DESIGN_POWER | HTM_DESIGN_POWER_PLUS,
                          NEEDS("a power transaction", "'power' or 'power-plus'")},
    [HTM_XLOCK] = {execute_xlock, HTM_DESIGN_COO, NEEDS("xlock", "'coo'")},
    [HTM_XTOUCH] = {execute_xtouch, HTM_DESIGN_PFTOUCH, NEEDS("xtouch", "'pftouch'")},
    [HTM_XLOG] = {execute_xlog, HTM_DESIGN_LOGTM, NEEDS("xlog", "'logtm'")},
    [HTM_XUNDONE] = {execute_xundone, HTM_DESIGN_LOGTM, NEEDS("xundone", "'logtm'")},
    [HTM_XBA] = HYBRID("XBA"),
    [HTM_XBS] = HYBRID("XBS"),
    [HTM_XC] = HYBRID("XC"),
    [HTM_XA] = HYBRID("XA"),
    [HTM_LDX] = HYBRID("LDX"),
    [HTM_STX] = HYBRID("STX"),
    [HTM_LDR] = HYBRID("LDR"),
    [HTM_STR] = HYBRID("STR"),
    [HTM_SSTATE] = HYBRID("SSTATE"),
    [HTM_RSTATE] = HYBRID("RSTATE"),
    [HTM_XHAND] = HYBRID("XHAND"),
};

bool execute_extension(struct context *context)
{
    unsigned code = x86_code_of(context->stop.instruction);
    if (code >= COUNT_OF(extensions) || !extensions[code].execute)
        return context_raise(context, X86_INVALID_OPCODE,
                             "this version of htmsim does not know the instruction");
    multicore_end_set_up(context->multicore);
    if (!htm_has(&context->multicore->htm, extensions[code].designs))
        return context_raise(context, X86_INVALID_OPCODE, extensions[code].lack);
    return extensions[code].execute(context);
}
