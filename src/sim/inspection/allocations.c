#include "sim/inspection/allocations.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define NONE RSP /* which is never an argument */

struct allocator {
    const char *name;
    enum x86_gpr size, count;
    enum x86_gpr result; /* that points to where the address goes, if it is not returned */
};

static const struct allocator allocators[] = {
    {"malloc", RDI, NONE, NONE},   {"calloc", RSI, RDI, NONE},
    {"realloc", RSI, NONE, NONE},  {"aligned_alloc", RSI, NONE, NONE},
    {"memalign", RSI, NONE, NONE}, {"posix_memalign", RDX, NONE, RDI},
    {"valloc", RDI, NONE, NONE},   {"mmap", RSI, NONE, NONE},
    {"mremap", RDX, NONE, NONE},   {"htm_allocate", RDI, NONE, NONE},
    {"_Znwm", RDI, NONE, NONE}, /* operator new, which need not call malloc */
    {"_Znam", RDI, NONE, NONE},
};

/* A thread's outermost call of an allocator. */
struct allocation_call {
    uint64_t key;            /* the thread's id */
    struct call_frame frame; /* its slot is 0 if there is no call under way */
    bool speculative;
    uint64_t size, result;
    const struct object *object;
};

struct allocation_site {
    struct {
        struct spot spot;
        const struct source_place *caller;
        uint64_t is_stack; /* a bool would leave padding in the key */
    } key;
    const struct object *object;
};

static void note_allocator(void *found, const char *name, uint64_t address)
{
    for (size_t i = 0; i < COUNT_OF(allocators); i++)
        if (name[0] == allocators[i].name[0] && strcmp(name, allocators[i].name) == 0)
            *map_insert(found, address) = i;
}

static const struct allocator *allocator_at(struct allocations *allocations,
                                            const struct code_cache *code, uint64_t address)
{
    struct layout_names *layout = names_look_at(allocations->names, inspect_space_of(code));
    if (!layout->knows_allocators)
        symbols_each_function(layout->symbols, note_allocator, &layout->allocators);
    layout->knows_allocators = true;
    const uint64_t *index = map_find(&layout->allocators, address);
    return index ? &allocators[*index] : NULL;
}

static bool watches(struct call_watcher *watcher, const struct code_cache *code, uint64_t address)
{
    return allocator_at(CONTAINER_OF(watcher, struct allocations, watcher), code, address) != NULL;
}

/* ---- The blocks of each address space ---- */

struct heap {
    struct tree_node by_space;
    struct blocks blocks;
};

static struct heap *heap_of(const struct allocations *allocations, uint64_t serial)
{
    return TREE_RECORD(tree_find(&allocations->heaps, serial), struct heap, by_space);
}

static void drop_heap(struct allocations *allocations, struct tree_node *node)
{
    struct heap *heap = CONTAINER_OF(node, struct heap, by_space);
    tree_remove(&allocations->heaps, node);
    blocks_destroy(&heap->blocks);
    free(heap);
}

/* A forked space starts with its original's blocks. Those of spaces that have gone are dropped. */
static void add_heap(struct allocations *allocations, const struct address_space *space)
{
    struct heap *heap = xcalloc(1, sizeof *heap);
    const struct heap *original = heap_of(allocations, space->forked_from);
    if (original)
        blocks_copy(&heap->blocks, &original->blocks);
    tree_insert(&allocations->heaps, &heap->by_space, space->serial, 0);
    for (struct tree_node *node = tree_first(&allocations->heaps), *next; node; node = next) {
        next = tree_next(node);
        if (!address_space_find(space->vm, node->key))
            drop_heap(allocations, node);
    }
}

const struct block_record *allocations_find(const struct allocations *allocations,
                                            const struct address_space *space, uint64_t address)
{
    const struct heap *heap = heap_of(allocations, space->serial);
    return heap ? blocks_find(&heap->blocks, address) : NULL;
}

/* ---- Sites. One is two lines deep, since many programs allocate through a helper. ---- */

struct site_search {
    struct spot_search spot;
    const struct source_place *caller;
};

static bool visit_frame(void *argument, const struct call_frame *frame)
{
    struct site_search *search = argument;
    if (search->spot.found) {
        search->caller = frame->code->library ? NULL : frame->code->place;
        return false;
    }
    if (!search->spot.innermost) { /* the allocator itself */
        search->spot.innermost = frame->code;
        return true;
    }
    if (spot_search_step(&search->spot, frame->code))
        return true;
    search->caller = frame->code->inlined_at;
    return !search->caller;
}

static const struct object *object_for_caller(struct allocations *allocations, unsigned context,
                                              bool is_stack)
{
    struct site_search search = {0};
    stack_walk(allocations->names, allocations->multicore, context, visit_frame, &search);
    struct allocation_site wanted = {
        .key = {spot_search_result(&search.spot), search.caller, is_stack}};
    struct allocation_site *site = table_insert(&allocations->sites, &wanted.key);
    if (!site->object) {
        struct spot spot = site->key.spot;
        char *text = xasprintf("%s from %s%s%s", is_stack ? "a thread's stack" : "a block",
                               spot.routine ?: "", spot.routine ? " in " : "", spot.place->text);
        site->object = names_keep_object(
            allocations->names,
            (struct object){is_stack ? OBJECT_MAPPING : OBJECT_ALLOCATION, false,
                            names_keep(allocations->names, text), spot, search.caller});
    }
    return site->object;
}

/* ---- Calls. An abort or an exception can end one without a return. ---- */

static void entered(struct call_watcher *watcher, struct x86_cpu *cpu)
{
    struct allocations *allocations = CONTAINER_OF(watcher, struct allocations, watcher);
    struct multicore *multicore = allocations->multicore;
    unsigned context = inspect_context_of(cpu);
    struct allocation_call *call = allocations->running[context];
    const struct allocator *allocator = allocator_at(allocations, cpu->code, cpu->registers.rip);
    const uint64_t *gpr = cpu->registers.gpr;
    if (!allocator || (call->frame.slot && stack_frame_is_live(multicore, context, &call->frame)))
        return;
    call->frame.slot = cpu->watched_stack = gpr[RSP];
    call->frame.return_address = peek_word(multicore, context, gpr[RSP]);
    call->speculative = cpu->mode & X86_TRANSACTIONAL;
    call->size = gpr[allocator->size] * (allocator->count == NONE ? 1 : gpr[allocator->count]);
    call->result = allocator->result == NONE ? 0 : gpr[allocator->result];
    bool is_stack = strcmp(allocator->name, "mmap") == 0 && gpr[RCX] & MAP_STACK;
    call->object = object_for_caller(allocations, context, is_stack);
}

static void returning(struct call_watcher *watcher, struct x86_cpu *cpu)
{
    struct allocations *allocations = CONTAINER_OF(watcher, struct allocations, watcher);
    unsigned context = inspect_context_of(cpu);
    struct allocation_call *call = allocations->running[context];
    uint64_t start = cpu->registers.gpr[RAX];
    if (call->result)
        start = (int)start == 0 ? peek_word(allocations->multicore, context, call->result) : 0;
    if (start && start < ADDRESS_LIMIT &&
        stack_frame_is_live(allocations->multicore, context, &call->frame))
        blocks_add(&heap_of(allocations, inspect_space_of(cpu->code)->serial)->blocks, start,
                   call->size, call->object);
    call->frame.slot = cpu->watched_stack = 0;
}

static void notify(struct observer *observer, const struct report *report)
{
    struct allocations *allocations = CONTAINER_OF(observer, struct allocations, observer);
    struct allocation_call **call = &allocations->running[report->context];
    if (report->kind == REPORT_THREAD && !heap_of(allocations, report->space->serial))
        add_heap(allocations, report->space);
    if (report->kind == REPORT_THREAD)
        *call = table_insert(&allocations->threads, &(uint64_t){report->thread});
    else if ((*call)->speculative)
        (*call)->frame.slot = 0;
    inspect_watch_stack(allocations->multicore, report->context, (*call)->frame.slot);
}

void allocations_watch(struct allocations *allocations, struct multicore *multicore,
                       struct names *names)
{
    *allocations = (struct allocations){
        .watcher = {watches, entered, returning},
        .observer = {notify, .wanted = REPORTS(REPORT_THREAD) | REPORTS(REPORT_ABORT)},
        .multicore = multicore,
        .names = names,
        .sites = TABLE_OF(struct allocation_site),
        .threads = TABLE_OF(struct allocation_call),
    };
    multicore->call_watcher = &allocations->watcher;
    observers_add(&multicore->observers, &allocations->observer);
}

void allocations_destroy(struct allocations *allocations)
{
    table_destroy(&allocations->sites);
    table_destroy(&allocations->threads);
    while (allocations->heaps.count > 0)
        drop_heap(allocations, tree_first(&allocations->heaps));
}
