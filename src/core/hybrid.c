/* The instructions of hybrid transactional memory. An abort restores no register. It sets the
 * exception flag, and the thread runs on until its next load or store, which jumps to its handler.
 * Anything else that could show outside the thread raises the exception too. */
#include "core/context.h"

#include <string.h>

void hybrid_raise_exception(struct context *context)
{
    context_forget_stop(context);
    context->exception_flag = false;
    context->cpu.registers.rip = context->thread->hybrid.handler;
    context->cpu.registers.gpr[RDI] = context->exception_status;
}

void hybrid_aborted(struct context *context, uint64_t status)
{
    context->exception_flag = true;
    context->exception_status = status;
    /* Neither fast-forward nor the OS would stop for the flag. */
    if (!context->multicore->timed || context_in_kernel(context))
        hybrid_raise_exception(context);
    else
        revoke_plain_permits(context);
}

bool hybrid_exception_is_due(const struct context *context)
{
    const struct x86_stop *stop = &context->stop;
    if (stop->kind == X86_STOP_HORIZON || stop->kind == X86_STOP_FETCH)
        return false;
    if (stop->kind != X86_STOP_SPECIAL || stop->instruction->form != FORM_EXTENSION)
        return true;
    unsigned code = x86_code_of(stop->instruction);
    return code != HTM_XC && code != HTM_XA;
}

static bool is_running(const struct context *context)
{
    return transaction_active(&context->transaction) && context->style == STYLE_HYBRID;
}

static bool begin(struct context *context, enum beginning kind)
{
    if (!context->thread->hybrid.handler)
        return context_raise(context, X86_GENERAL_PROTECTION,
                             "XBA or XBS before XHAND has named a handler for the abort exception");
    if (transaction_active(&context->transaction) &&
        (!is_running(context) || !transaction_may_nest(&context->transaction)))
        return execute_unfriendly(context);
    context_begin(context, STYLE_HYBRID, kind, 0);
    return context_retire_plainly(context);
}

static bool commit(struct context *context)
{
    uint64_t *result = &context->cpu.registers.gpr[RAX];
    if (context->exception_flag) {
        context->exception_flag = false;
        *result = context->exception_status;
        return context_retire_plainly(context);
    }
    if (!is_running(context))
        return context_raise(context, X86_GENERAL_PROTECTION, "XC with no XBA or XBS");
    if (!context_may_end(context))
        return false;
    context_end(context);
    *result = HTM_STARTED;
    return context_retire(context, 0);
}

static bool abort_quietly(struct context *context)
{
    if (!context_synchronise(context))
        return false;
    context->exception_flag = false;
    context_retire(context, 0);
    if (is_running(context))
        context->style = STYLE_NONE;
    return !transaction_active(&context->transaction) ||
           context_abort(context, ABORT_EXPLICIT, RTM_EXPLICIT);
}

static bool load_or_store(struct context *context, unsigned use)
{
    const struct config *config = context->multicore->config;
    uint64_t *gpr = context->cpu.registers.gpr;
    uint64_t address = gpr[RDI];
    uint64_t size = gpr[RDX];
    if (size == 0 || size > sizeof(uint64_t) || size & (size - 1) || address % size != 0)
        return context_raise(
            context, X86_GENERAL_PROTECTION,
            "LDX, STX, LDR and STR take 1, 2, 4 or 8 bytes, at a multiple of their size");
    uint8_t *bytes = context_access(context, address, use);
    if (!bytes)
        return false;

    const uint8_t *value = use & USE_WRITE ? (const uint8_t *)&gpr[RSI] : NULL;
    report_access(context, address, bytes, value, size,
                  use & USE_PLAIN ? RECORD_PLAIN : RECORD_SPECULATIVE);
    if (value) {
        const struct page *page = page_table_find(&context->multicore->pages, address);
        uint8_t *other = transaction_private_copy(&context->transaction, line_of(page, address));
        memcpy(bytes, value, size);
        if (other && use & USE_PLAIN) /* it must outlast both a commit and an abort */
            memcpy(other + address % LINE_BYTES, value, size);
    } else {
        gpr[RAX] = 0;
        memcpy(&gpr[RAX], bytes, size);
    }
    return context_retire(context,
                          use & USE_PLAIN ? config->l1d.latency : config->hybrid.buffer_latency);
}

static bool save_state(struct context *context)
{
    context_retire_plainly(context);
    context->thread->hybrid.saved = context->cpu.registers;
    context->cpu.registers.gpr[RAX] = HTM_STARTED;
    return true;
}

static bool restore_state(struct context *context)
{
    uint64_t result = context->cpu.registers.gpr[RDI];
    if (!context->thread->hybrid.saved.rip)
        return context_raise(context, X86_GENERAL_PROTECTION, "RSTATE with no SSTATE");
    context_retire_plainly(context);
    context->cpu.registers = context->thread->hybrid.saved;
    context->cpu.registers.gpr[RAX] = result;
    return true;
}

bool execute_hybrid(struct context *context)
{
    switch (x86_code_of(context->stop.instruction)) {
    case HTM_XBA:
        return begin(context, BEGIN_REGULAR);
    case HTM_XBS:
        return begin(context, BEGIN_SELECTIVE);
    case HTM_XC:
        return commit(context);
    case HTM_XA:
        return abort_quietly(context);
    case HTM_LDX:
        return load_or_store(context, USE_SPECULATIVE);
    case HTM_STX:
        return load_or_store(context, USE_SPECULATIVE | USE_WRITE);
    case HTM_LDR:
        return load_or_store(context, USE_PLAIN);
    case HTM_STR:
        return load_or_store(context, USE_PLAIN | USE_WRITE);
    case HTM_SSTATE:
        return save_state(context);
    case HTM_RSTATE:
        return restore_state(context);
    default:
        context->thread->hybrid.handler = context->cpu.registers.gpr[RDI];
        return context_retire_plainly(context);
    }
}
