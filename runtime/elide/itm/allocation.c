/* `malloc`, `free`, `new` and `delete` in instrumented code. */
#include "itm/abi.h"
#include "itm/log.h"

#include <stdlib.h>

static void *allocated(void *block, void (*release)(void *))
{
    if (block && log_scope_depth() > 0)
        log_action((struct action){.on_cancel = release, .argument = block});
    return block;
}

static void release_at_commit(void *block, void (*release)(void *))
{
    if (log_scope_depth() > 0)
        log_action((struct action){.on_commit = release, .argument = block});
    else
        release(block);
}

void *_ITM_malloc(size_t size)
{
    return allocated(malloc(size), free);
}

void *_ITM_calloc(size_t count, size_t size)
{
    return allocated(calloc(count, size), free);
}

void _ITM_free(void *block)
{
    release_at_commit(block, free);
}

/* ---- C++. A clone's name is _ZGTt and the rest of its operator's mangled name. ---- */

static void delete_object(void *block)
{
    CXX(void (*)(void *), "_ZdlPv")(block);
}

static void delete_array(void *block)
{
    CXX(void (*)(void *), "_ZdaPv")(block);
}

#define NEW(name, release)                                                                         \
    ITM_FUNCTION(void *, _ZGTt##name, size_t size)                                                 \
    {                                                                                              \
        return allocated(CXX(void *(*)(size_t), "_Z" #name)(size), release);                       \
    }                                                                                              \
    ITM_FUNCTION(void *, _ZGTt##name##RKSt9nothrow_t, size_t size, const void *tag)                \
    {                                                                                              \
        return allocated(                                                                          \
            CXX(void *(*)(size_t, const void *), "_Z" #name "RKSt9nothrow_t")(size, tag),          \
            release);                                                                              \
    }

NEW(nwm, delete_object)
NEW(nam, delete_array)

/* The forms differ in arguments that the plain operator can do without. */
#define DELETE(name, release)                                                                      \
    ITM_FUNCTION(void, _ZGTt##name, void *block)                                                   \
    {                                                                                              \
        release_at_commit(block, release);                                                         \
    }

DELETE(dlPv, delete_object)
DELETE(dlPvm, delete_object)
DELETE(dlPvRKSt9nothrow_t, delete_object)
DELETE(dlPvmRKSt9nothrow_t, delete_object)
DELETE(daPv, delete_array)
DELETE(daPvm, delete_array)
DELETE(daPvRKSt9nothrow_t, delete_array)
