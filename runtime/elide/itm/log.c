#include "itm/log.h"

#include "fatal.h"
#include "parameters.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct stack {
    char *bytes;
    size_t size, capacity;
};

struct scope {
    struct checkpoint checkpoint;
    unsigned outer_depth;
    size_t values, actions; /* the sizes of those stacks when it opened */
};

/* It lies on top of the bytes themselves. */
struct old_value {
    char *address;
    size_t size;
};

static _Thread_local struct {
    _Alignas(LINE_SIZE) unsigned scope_depth;
    struct stack actions, values, scopes;
    size_t cancelled_actions; /* where those of the scope that is being cancelled begin */
} own;

/* ---- Stacks ---- */

static pthread_key_t key;

static void free_stacks(void *unused __attribute__((unused)))
{
    free(own.actions.bytes);
    free(own.values.bytes);
    free(own.scopes.bytes);
    memset(&own, 0, sizeof own);
}

static void create_key(void)
{
    if (pthread_key_create(&key, free_stacks) != 0)
        htmrt_fatal("there is no thread-specific key left for the logs of __transaction blocks");
}

static void grow(struct stack *stack, size_t size)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_key);
    pthread_setspecific(key, &own);
    stack->capacity = 2 * size + 1024;
    stack->bytes = realloc(stack->bytes, stack->capacity);
    if (!stack->bytes)
        htmrt_fatal("there is no memory left for the log of a __transaction block");
}

static size_t padded(size_t size)
{
    return (size + sizeof(void *) - 1) & -sizeof(void *);
}

static void *push(struct stack *stack, size_t size)
{
    size_t start = stack->size;
    stack->size += padded(size);
    if (stack->size > stack->capacity)
        grow(stack, stack->size);
    return stack->bytes + start;
}

static void *pop(struct stack *stack, size_t size)
{
    stack->size -= padded(size);
    return stack->bytes + stack->size;
}

#define PUSH(stack, type) (*(type *)push(stack, sizeof(type)))
#define POP(stack, type)  (*(type *)pop(stack, sizeof(type)))

/* ---- Scopes ---- */

unsigned log_scope_depth(void)
{
    return own.scope_depth;
}

void log_open_scope(unsigned depth, const struct checkpoint *checkpoint)
{
    PUSH(&own.scopes, struct scope) =
        (struct scope){*checkpoint, own.scope_depth, own.values.size, own.actions.size};
    own.scope_depth = depth;
}

void log_close_scope(void)
{
    own.scope_depth = POP(&own.scopes, struct scope).outer_depth;
    if (own.scope_depth == 0)
        own.values.size = 0;
}

/* The frames that the block made are gone, and the cancel's own are in their place. */
static bool is_in_dead_frame(const char *address, const struct checkpoint *checkpoint)
{
    enum {
        DEEPEST_CALL = 512 /* what restoring a value may add to the stack */
    };
    uintptr_t stack;
    __asm__ volatile("mov %%rsp, %0" : "=r"(stack));
    return (uintptr_t)address >= stack - DEEPEST_CALL && (uintptr_t)address < checkpoint->stack;
}

struct checkpoint log_cancel_scope(void)
{
    struct scope scope = POP(&own.scopes, struct scope);
    own.scope_depth = scope.outer_depth;
    while (own.values.size > scope.values) {
        struct old_value old = POP(&own.values, struct old_value);
        const void *bytes = pop(&own.values, old.size);
        if (!is_in_dead_frame(old.address + old.size - 1, &scope.checkpoint))
            memcpy(old.address, bytes, old.size);
    }
    own.cancelled_actions = scope.actions;
    while (own.actions.size > scope.actions) {
        struct action action = POP(&own.actions, struct action);
        if (action.on_cancel)
            action.on_cancel(action.argument);
    }
    return scope.checkpoint;
}

/* ---- Entries ---- */

void log_old_value(const void *address, size_t size)
{
    if (own.scope_depth == 0 || size == 0)
        return;
    memcpy(push(&own.values, size), address, size);
    PUSH(&own.values, struct old_value) = (struct old_value){(char *)address, size};
}

void log_action(struct action action)
{
    PUSH(&own.actions, struct action) = action;
}

static const struct action *action_at(const struct stack *actions, size_t offset)
{
    return (const struct action *)(actions->bytes + offset);
}

bool log_will_cancel(void (*on_cancel)(void *), const void *argument)
{
    for (size_t at = own.actions.size; at > own.cancelled_actions;) {
        const struct action *action = action_at(&own.actions, at -= sizeof *action);
        if (action->on_cancel == on_cancel && action->argument == argument)
            return true;
    }
    return false;
}

/* An action may run a block of its own, so it must find the stack empty. */
void log_commit(void)
{
    if (own.actions.size == 0)
        return;
    struct stack actions = own.actions;
    own.actions = (struct stack){0};
    for (size_t at = 0; at < actions.size; at += sizeof(struct action)) {
        const struct action *action = action_at(&actions, at);
        if (action->on_commit)
            action->on_commit(action->argument);
    }
    free(own.actions.bytes);
    own.actions = (struct stack){actions.bytes, 0, actions.capacity};
}
