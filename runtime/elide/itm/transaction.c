#include "itm/transaction.h"

#include "elision.h"
#include "fatal.h"
#include "itm/abi.h"
#include "itm/log.h"

struct side_lock transaction_lock;

static _Thread_local struct {
    unsigned depth;
    uint64_t id; /* 0 until it is asked for */
} own;

uint32_t transaction_begin(uint32_t properties, const struct checkpoint *checkpoint)
{
    if (own.depth == 0)
        elision_enter(&transaction_lock);
    own.depth++;
    if (!(properties & HAS_INSTRUMENTED_CODE))
        return RUN_UNINSTRUMENTED_CODE;

    bool may_cancel = !(properties & HAS_NO_CANCEL);
    bool needs_log = log_scope_depth() > 0 || (may_cancel && !elision_can_roll_back());
    if (!needs_log && properties & HAS_UNINSTRUMENTED_CODE)
        return RUN_UNINSTRUMENTED_CODE;
    if (may_cancel)
        log_open_scope(own.depth, checkpoint);
    return RUN_INSTRUMENTED_CODE | SAVE_LIVE_VARIABLES;
}

static void leave_block(void)
{
    if (--own.depth > 0)
        return;
    own.id = 0;
    elision_leave(&transaction_lock);
    log_commit();
}

void _ITM_commitTransaction(void)
{
    if (log_scope_depth() == own.depth)
        log_close_scope();
    leave_block();
}

/* An exception that leaves a block commits it. */
void _ITM_commitTransactionEH(void *exception __attribute__((unused)))
{
    _ITM_commitTransaction();
}

void _ITM_abortTransaction(uint32_t reason)
{
    unsigned depth = reason & CANCEL_OUTER ? 1 : own.depth;
    while (log_scope_depth() > depth)
        log_cancel_scope();
    if (depth == 0 || log_scope_depth() != depth) {
        if (elision_can_roll_back())
            elision_run_again_with_log();
        htmrt_fatal("a transaction was cancelled that was not compiled to allow it");
    }
    struct checkpoint checkpoint = log_cancel_scope();
    own.depth = depth;
    leave_block();
    checkpoint_resume(&checkpoint, SKIP_BLOCK | RESTORE_LIVE_VARIABLES);
}

/* The hardware aborts a transaction that does what cannot be undone, so there is no need to ask. */
void _ITM_changeTransactionMode(int mode __attribute__((unused)))
{
}

enum itm_state _ITM_inTransaction(void)
{
    if (own.depth == 0)
        return ITM_OUTSIDE;
    return log_scope_depth() > 0 || elision_can_roll_back() ? ITM_RETRYABLE : ITM_IRREVOCABLE;
}

uint64_t _ITM_getTransactionId(void)
{
    static _Atomic uint64_t last = ITM_NO_TRANSACTION_ID;
    if (own.depth == 0)
        return ITM_NO_TRANSACTION_ID;
    if (!own.id)
        own.id = ++last;
    return own.id;
}

void _ITM_addUserCommitAction(void (*action)(void *), uint64_t id __attribute__((unused)),
                              void *argument)
{
    log_action((struct action){.on_commit = action, .argument = argument});
}

void _ITM_addUserUndoAction(void (*action)(void *), void *argument)
{
    log_action((struct action){.on_cancel = action, .argument = argument});
}

void _ITM_dropReferences(void *address __attribute__((unused)), size_t size __attribute__((unused)))
{
    htmrt_fatal("_ITM_dropReferences is not supported, here or in GCC's libitm");
}

int _ITM_versionCompatible(int version)
{
    return version == ITM_VERSION;
}

const char *_ITM_libraryVersion(void)
{
    return "libhtmrt";
}

void _ITM_error(const void *place __attribute__((unused)), int code __attribute__((unused)))
{
    htmrt_fatal("a __transaction block reported an error");
}
