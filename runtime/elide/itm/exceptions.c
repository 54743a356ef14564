/* C++ exceptions in instrumented code.
 *
 * A cancel undoes the stores that built an exception, so one that is caught in a scope lives on
 * until the outcome is known. A commit destroys it, and a cancel only frees its memory. */
#include "itm/abi.h"
#include "itm/log.h"

/* The handlers that the thread has entered in scopes, and not yet left. */
static _Thread_local unsigned open_handlers;

static void free_exception(void *object)
{
    CXX(void (*)(void *), "__cxa_free_exception")(object);
}

static void end_catch(void)
{
    CXX(void (*)(void), "__cxa_end_catch")();
}

/* A std::exception_ptr is the object's address, and is returned through a pointer. */
static void *retain_current_exception(void)
{
    void *object = NULL;
    CXX(void (*)(void **), "_ZSt17current_exceptionv")(&object);
    return object;
}

static void release(void *object)
{
    CXX(void (*)(void **), "_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv")(&object);
}

static void release_unless_undone(void *object)
{
    if (!log_will_cancel(free_exception, object))
        release(object);
}

static void leave_handlers_down_to(void *count)
{
    for (; open_handlers > (uintptr_t)count; open_handlers--)
        end_catch();
}

void *_ITM_cxa_allocate_exception(size_t size)
{
    void *object = CXX(void *(*)(size_t), "__cxa_allocate_exception")(size);
    if (log_scope_depth() > 0)
        log_action((struct action){.on_cancel = free_exception, .argument = object});
    return object;
}

/* Its constructor has thrown. */
void _ITM_cxa_free_exception(void *object)
{
    if (log_scope_depth() > 0)
        log_action((struct action){.on_commit = free_exception, .argument = object});
    else
        free_exception(object);
}

void _ITM_cxa_throw(void *object, void *type, void (*destroy)(void *))
{
    CXX(void (*)(void *, void *, void (*)(void *)), "__cxa_throw")(object, type, destroy);
}

void *_ITM_cxa_begin_catch(void *exception)
{
    void *caught = CXX(void *(*)(void *), "__cxa_begin_catch")(exception);
    if (log_scope_depth() > 0) {
        log_action((struct action){release, release_unless_undone, retain_current_exception()});
        log_action((struct action){.on_cancel = leave_handlers_down_to,
                                   .argument = (void *)(uintptr_t)open_handlers++});
    }
    return caught;
}

void _ITM_cxa_end_catch(void)
{
    if (log_scope_depth() > 0)
        open_handlers--;
    end_catch();
}
