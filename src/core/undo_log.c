/* LogTM's undo log. Before a store to a line that the filter does not hold, the hardware appends
 * the old line to a log in the guest's memory, through the cache. After an abort the guest's own
 * handler walks the log, while the transaction still keeps its written lines to itself. */
#include "core/context.h"

#include <string.h>

#define NO_ADDRESS UINT64_MAX

void undo_log_reset(struct context *context)
{
    struct multicore *multicore = context->multicore;
    struct undo_log *log = &context->undo_log;
    log->used = log->appended = log->unwritten = 0;
    for (unsigned i = 0; i < multicore->config->logtm.filter_entries; i++)
        log->filter[i] = NO_ADDRESS;
    if (multicore->timed && !undo_log_in_use(context) && !multicore->warned_of_missing_log) {
        multicore->warned_of_missing_log = true;
        warning("a thread has no undo log, as libhtmrt would give it, so its logging and rollback "
                "take no time");
    }
}

/* A line that leaves the filter loses its permit, so that its next store is logged again. */
static void add_to_filter(struct context *context, uint64_t line_address)
{
    struct undo_log *log = &context->undo_log;
    uint64_t *entry =
        &log->filter[log->appended++ % context->multicore->config->logtm.filter_entries];
    if (*entry != NO_ADDRESS)
        revoke_transactional_permit(context, *entry);
    *entry = line_address;
}

/* The hardware could not take a fault for its log, so the log's pages come in at no cost. */
static uint8_t *access_log(struct context *context, uint64_t address)
{
    struct multicore *multicore = context->multicore;
    const struct page *page = find_page_for(multicore, address, ACCESS_WRITE);
    if (!page && !context_synchronise(context))
        return NULL;
    if (!page && address < ADDRESS_LIMIT &&
        multicore->os->page_in(multicore->os, address, ACCESS_WRITE))
        page = find_page_for(multicore, address, ACCESS_WRITE);
    if (page)
        return context_access_page(context, address, page, USE_WRITE | USE_PLAIN);
    context_abort(context, ABORT_PAGE_FAULT, 0);
    return NULL;
}

bool undo_log_finish_record(struct context *context)
{
    struct undo_log *log = &context->undo_log;
    while (log->unwritten > 0) {
        uint64_t done = sizeof log->record - log->unwritten;
        uint64_t address = context->thread->undo_log.start + log->used + done;
        uint64_t size = min_u64(log->unwritten, bytes_to_boundary(address, LINE_BYTES));
        uint8_t *bytes = access_log(context, address);
        if (!bytes)
            return false;
        memcpy(bytes, (const uint8_t *)&log->record + done, size);
        report_overwritten(context->multicore, address, size, false);
        context->cpu.clock += context->multicore->config->l1d.latency;
        log->unwritten -= size;
        if (log->unwritten == 0) {
            log->used += sizeof log->record;
            add_to_filter(context, log->record.address);
            context->multicore->counters.value[COUNTER_LOGGED_LINES]++;
        }
    }
    return true;
}

bool undo_log_append(struct context *context, uint64_t address, const uint8_t *line)
{
    struct undo_log *log = &context->undo_log;
    uint64_t line_address = align_down(address, LINE_BYTES);
    for (unsigned i = 0; i < context->multicore->config->logtm.filter_entries; i++)
        if (log->filter[i] == line_address)
            return true;
    if (context->thread->undo_log.size - log->used < sizeof log->record)
        return context_abort(context, ABORT_L1_CAPACITY, 0);
    memcpy(log->record.old, line, LINE_BYTES);
    log->record.address = line_address;
    log->unwritten = sizeof log->record;
    return undo_log_finish_record(context);
}

void undo_log_start_handler(struct context *context)
{
    struct x86_registers *registers = &context->cpu.registers;
    *registers = context->checkpoint;
    registers->rip = context->thread->undo_log.handler;
    registers->gpr[RDI] = context->thread->undo_log.start;
    registers->gpr[RSI] = context->thread->undo_log.start + context->undo_log.used;
    section_set_phase(&context->transaction, PHASE_UNDO,
                      context_now(context) + context->multicore->config->htm.abort_cycles);
}

bool execute_xlog(struct context *context)
{
    const uint64_t *gpr = context->cpu.registers.gpr;
    struct thread_state *thread = context->thread;
    if (context->transaction.state != TRANSACTION_NONE)
        return context_raise(context, X86_GENERAL_PROTECTION, "xlog inside a transaction");
    thread->undo_log.start = gpr[RDI];
    thread->undo_log.size = gpr[RSI];
    thread->undo_log.handler = gpr[RDX];
    thread->record.has_undo_log = gpr[RSI] > 0;
    return context_retire_plainly(context);
}

bool execute_xundone(struct context *context)
{
    struct transaction *transaction = &context->transaction;
    if (transaction->state != TRANSACTION_UNDOING)
        return context_raise(context, X86_GENERAL_PROTECTION, "xundone outside an undo handler");
    context_retire_plainly(context);
    transaction_undone(transaction);
    context_restore(context, transaction->undone_status);
    return true;
}
