/* How an observer sees the guest in the terms of its source. Looking changes nothing.
 *
 * An address means what it does in a context's address space at the moment of asking, since
 * libraries and programs come and go. What comes back lasts for the whole run, and equal places,
 * objects and texts are equal pointers.
 */
#pragma once

#include "base/common.h"

/* A source line, or as near to one as is known. */
struct source_place {
    const char *text; /* "main (bank.c:12)", or else "main+0x1a (bank)", or else "bank+0x11a9" */
    const char *function; /* each of these three may be NULL */
    const char *path;
    const char *module;
    uint64_t line;
};

/* What a function does with a transaction that begins inside it. See origins.h. */
enum role {
    ROLE_UNKNOWN,
    ROLE_WRAPPER, /* it returns while the transaction runs */
    ROLE_OWNER,
};

/* One instruction. */
struct code {
    const struct source_place *place;      /* not in a system header, if it was inlined from one */
    const struct source_place *inlined_at; /* or NULL */
    bool library;        /* it is the system's or the runtime's, not the programmer's */
    const char *routine; /* the function, or NULL if there is no name for it */
    const char *program; /* the name of the executable that runs it */
    enum role role;      /* for observers to fill in */
};

struct call_frame {
    struct code *code;
    uint64_t slot; /* where its return address is, or 0 if that is not known */
    uint64_t return_address;
};

/* The programmer's line that is behind something. */
struct spot {
    const struct source_place *place; /* or NULL */
    const char *routine; /* that it called, if the thing happened in a library; or NULL */
};

enum object_kind {
    OBJECT_VARIABLE,
    OBJECT_ALLOCATION, /* every block from one place */
    OBJECT_MAPPING,    /* such as a stack */
    OBJECT_UNMAPPED,
};

struct object {
    enum object_kind kind;
    unsigned in_library; /* whether it is a library's own. A bool would leave padding */
    const char *text;    /* "accounts", "a block from main (bank.c:40)" or "the main stack" */
    struct spot allocated;
    const struct source_place *allocated_for; /* the caller of `allocated`, or NULL */
};

struct datum {
    const struct object *object;
    uint64_t address;
    uint64_t start, size; /* of the variable or the block, or else 0 */
    unsigned context;     /* whose address it is */
};

enum neighbour_kind {
    NEIGHBOURS_UNKNOWN,  /* in one object, whose type is not known */
    NEIGHBOURS_OBJECTS,  /* in two variables or blocks */
    NEIGHBOURS_MEMBERS,  /* in two members of one struct */
    NEIGHBOURS_ELEMENTS, /* in two elements of one array */
};

/* How two addresses have come to lie side by side. Any text may be NULL. */
struct neighbours {
    enum neighbour_kind kind;
    const char *whole;      /* the struct or the array, as in "pool.workers" */
    const char *type;       /* of the struct, or of elements that are structs: "struct node" */
    const char *members[2]; /* that they are in, or else the first member of an element */
};

/* What would end the program, were it not in a transaction. */
enum bug_kind {
    BUG_NONE,
    BUG_BAD_ADDRESS,
    BUG_PROTECTION_FAULT,
    BUG_ILLEGAL_INSTRUCTION,
    BUG_DIVISION,
    BUG_FLOATING_POINT,
    BUG_ASSERTION,
};

struct inspector;
struct trap;

/* Returns false to end the walk. */
typedef bool frame_visitor(void *argument, const struct call_frame *frame);

struct inspector {
    struct code *(*code_at)(struct inspector *inspector, unsigned context, uint64_t address);
    struct datum (*datum_at)(struct inspector *inspector, unsigned context, uint64_t address);
    /* As in "accounts[3].balance". It may be slow. */
    const char *(*name_datum)(struct inspector *inspector, const struct datum *datum);
    struct neighbours (*relate)(struct inspector *inspector, const struct datum *a,
                                const struct datum *b);
    line_t (*line_at)(struct inspector *inspector, unsigned context,
                      uint64_t address); /* or NO_LINE */
    const char *(*name_system_call)(struct inspector *inspector, uint64_t number);

    /* These are about the instruction that a context has under way. */
    uint64_t (*rip)(struct inspector *inspector, unsigned context);
    const char *(*name_instruction)(struct inspector *inspector, unsigned context);
    /* Visits at least one frame, and the innermost first. */
    void (*walk)(struct inspector *inspector, unsigned context, frame_visitor *visit,
                 void *argument);
    /* Whether a frame from an earlier walk of the same thread has yet to return. */
    bool (*is_live)(struct inspector *inspector, unsigned context, const struct call_frame *frame);
    /* A first touch of a page is no bug, and nor is a breakpoint. */
    enum bug_kind (*bug_in_trap)(struct inspector *inspector, unsigned context,
                                 const struct trap *trap);
    /* The function, such as "__assert_fail", that it is in or is bound to call; or NULL. */
    const char *(*failed_assertion)(struct inspector *inspector, unsigned context);
};

/* Looks for the programmer's line among instructions that it is shown, from callee to caller. */
struct spot_search {
    const struct code *innermost;
    const struct code *found;
    const char *routine;
};

/* Returns true if it needs to see more. */
static inline bool spot_search_step(struct spot_search *search, const struct code *code)
{
    if (!search->innermost)
        search->innermost = code;
    if (!code->library)
        search->found = code;
    else if (code->routine || !search->routine)
        search->routine = code->routine ?: code->place->module;
    return !search->found;
}

static inline struct spot spot_search_result(const struct spot_search *search)
{
    if (search->found)
        return (struct spot){search->found->place, search->routine};
    return (struct spot){.place = search->innermost ? search->innermost->place : NULL};
}

/* The line that is behind the instruction that a context has under way. */
struct spot inspector_spot(struct inspector *inspector, unsigned context);
