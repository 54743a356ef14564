/* The interface between code that is compiled with -fgnu-tm and its run-time library. The barriers
 * are too many to list: see barriers.c. */
#pragma once

#include "interpose.h"

#include <stdint.h>

/* What the compiler says of a block. */
enum {
    HAS_INSTRUMENTED_CODE = 0x01,
    HAS_UNINSTRUMENTED_CODE = 0x02,
    HAS_NO_CANCEL = 0x08,
};

/* What _ITM_beginTransaction tells it to do. */
enum {
    RUN_INSTRUMENTED_CODE = 0x01,
    RUN_UNINSTRUMENTED_CODE = 0x02,
    SAVE_LIVE_VARIABLES = 0x04,
    RESTORE_LIVE_VARIABLES = 0x08,
    SKIP_BLOCK = 0x10,
};

/* A bit of the reason that _ITM_abortTransaction gets. */
#define CANCEL_OUTER 0x10

enum itm_state {
    ITM_OUTSIDE,
    ITM_RETRYABLE,
    ITM_IRREVOCABLE,
};

#define ITM_NO_TRANSACTION_ID 1
#define ITM_VERSION           90

#pragma GCC visibility push(default)

void _ITM_commitTransaction(void);
void _ITM_commitTransactionEH(void *exception);
_Noreturn void _ITM_abortTransaction(uint32_t reason);
void _ITM_changeTransactionMode(int mode);
enum itm_state _ITM_inTransaction(void);
uint64_t _ITM_getTransactionId(void);
void _ITM_addUserCommitAction(void (*action)(void *), uint64_t id, void *argument);
void _ITM_addUserUndoAction(void (*action)(void *), void *argument);
void _ITM_dropReferences(void *address, size_t size);
int _ITM_versionCompatible(int version);
const char *_ITM_libraryVersion(void);
_Noreturn void _ITM_error(const void *place, int code);

void _ITM_registerTMCloneTable(void *table, size_t count);
void _ITM_deregisterTMCloneTable(void *table);
void *_ITM_getTMCloneOrIrrevocable(void *function);
void *_ITM_getTMCloneSafe(void *function);

void *_ITM_malloc(size_t size);
void *_ITM_calloc(size_t count, size_t size);
void _ITM_free(void *block);

void *_ITM_cxa_allocate_exception(size_t size);
void _ITM_cxa_free_exception(void *object);
void _ITM_cxa_throw(void *object, void *type, void (*destroy)(void *));
void *_ITM_cxa_begin_catch(void *exception);
void _ITM_cxa_end_catch(void);

#pragma GCC visibility pop

/* Defines a function that no header declares. */
#define ITM_FUNCTION(result, name, ...)                                                            \
    EXPORTED result name(__VA_ARGS__);                                                             \
    result name(__VA_ARGS__)
