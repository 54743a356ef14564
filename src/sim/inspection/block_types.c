#include "sim/inspection/block_types.h"

#include "base/alloc.h"

#include <stdlib.h>
#include <string.h>

/* A search can fail because the pointer that would have led there is not in use just then. */
#define MAX_SEARCHES 8

/* The work of one search. */
#define MAX_STEPS     100000
#define MAX_ELEMENTS  256 /* of one array */
#define MAX_SIGHTINGS 32

struct known_block_type {
    struct {
        const struct object *object;
        uint64_t size; /* or the address, on a stack */
    } key;
    struct block_type found;
    unsigned searches;
};

/* Memory that has yet to be looked through. */
struct span {
    struct source_type type;
    uint64_t address, count;
};

struct search {
    struct inspection *inspection;
    const struct datum *wanted;
    bool on_stack;
    struct span *queue;
    size_t queued, capacity;
    struct map seen;
    unsigned steps;
    struct block_type sightings[MAX_SIGHTINGS]; /* of pointers into blocks of the wanted kind */
    size_t sighting_count;
    bool is_certain; /* one fills its block */
    bool has_header; /* a library's own type starts the block */
};

static bool is_over(const struct search *search)
{
    return search->is_certain || search->steps > MAX_STEPS;
}

static void enqueue(struct search *search, struct span span)
{
    uint64_t *size = map_insert(&search->seen, span.address);
    if (*size >= span.type.size)
        return;
    *size = span.type.size;
    search->queue =
        array_reserve(search->queue, &search->capacity, search->queued + 1, sizeof span);
    search->queue[search->queued++] = span;
}

/* A link, or a class with virtual functions, is often only the first part of an object, whose size
 * may happen to be a multiple of it. */
static bool may_repeat(struct source_type type, bool is_link)
{
    const char *first = source_first_member(type);
    return !is_link && !(first && strstr(first, "_vptr")) && !source_type_is_flexible(type);
}

/* Such as the node of a `std::map`, which keeps its value in an array of bytes. */
static bool is_library_type(struct source_type type)
{
    return type.name && type.name[0] == '_';
}

static void note_sighting(struct search *search, struct block_type sighting)
{
    search->has_header |= is_library_type(sighting.type) && sighting.offset == 0;
    if (search->sighting_count == MAX_SIGHTINGS || is_library_type(sighting.type))
        return;
    for (size_t i = 0; i < search->sighting_count; i++)
        if (search->sightings[i].type.die.addr == sighting.type.die.addr)
            return;
    search->sightings[search->sighting_count++] = sighting;
    search->is_certain =
        sighting.type.size == search->wanted->size && source_type_is_struct(sighting.type);
}

/* A stack has no one type, so only what holds the wanted address counts. */
static void note_object_on_stack(struct search *search, struct source_type type, uint64_t address)
{
    if (search->on_stack && search->wanted->address - address < type.size)
        note_sighting(search, (struct block_type){type, .offset = address - search->wanted->start});
}

static void enter_block(struct search *search, const struct block_record *block, struct span span,
                        bool is_link)
{
    uint64_t offset = span.address - block->start, size = span.type.size;
    if (offset + size > block->size)
        return;
    bool repeated = block->size > size && block->size % size == 0 && offset % size == 0 &&
                    !is_library_type(span.type) && may_repeat(span.type, is_link);
    if (block->object == search->wanted->object && block->size == search->wanted->size)
        note_sighting(search, (struct block_type){span.type, offset, repeated});
    if (repeated)
        span.count = (block->size - offset) / size;
    enqueue(search, span);
}

/* `owner` is the struct that has the pointer, or NULL. Pointers to bytes say nothing. */
static void follow(struct search *search, Dwarf_Die *pointer, uint64_t address, const void *owner)
{
    const struct multicore *multicore = search->inspection->multicore;
    unsigned context = search->wanted->context;
    if (address >= ADDRESS_LIMIT || !inspect_physical(multicore, context, address))
        return;
    struct span span = {source_type_of(pointer), address, 1};
    const struct block_record *block = allocations_find(&search->inspection->allocations,
                                                        inspect_space(multicore, context), address);
    if (span.type.size <= 1)
        return;
    if (block && block->object->kind == OBJECT_ALLOCATION) {
        enter_block(search, block, span, owner == span.type.die.addr);
    } else {
        note_object_on_stack(search, span.type, address);
        enqueue(search, span);
    }
}

static bool is_pointer(struct source_type *type)
{
    return dwarf_tag(&type->die) == DW_TAG_pointer_type ||
           dwarf_tag(&type->die) == DW_TAG_reference_type;
}

static void scan(struct search *search, struct span span, const void *owner, unsigned depth);

static void scan_one(struct search *search, struct source_type type, uint64_t address,
                     const void *owner, unsigned depth)
{
    Dwarf_Die member;
    if (is_pointer(&type)) {
        follow(search, &type.die,
               peek_word(search->inspection->multicore, search->wanted->context, address), owner);
    } else if (dwarf_tag(&type.die) == DW_TAG_array_type) {
        struct source_type element = source_type_of(&type.die);
        scan(search, (struct span){element, address, type.size / (element.size ?: 1)}, owner,
             depth + 1);
    } else if (source_type_is_struct(type)) {
        FOR_EACH_CHILD (member, &type.die)
            if (source_member_offset(&member) < type.size)
                scan(search,
                     (struct span){source_type_of(&member), address + source_member_offset(&member),
                                   1},
                     type.die.addr, depth + 1);
    }
}

static void scan(struct search *search, struct span span, const void *owner, unsigned depth)
{
    if (span.type.size < sizeof(uint64_t) || depth == MAX_DIE_DEPTH ||
        dwarf_tag(&span.type.die) == DW_TAG_base_type)
        return;
    for (uint64_t i = 0; i < min_u64(span.count, MAX_ELEMENTS) && !is_over(search); i++) {
        search->steps++;
        scan_one(search, span.type, span.address + i * span.type.size, owner, depth);
    }
}

static void start_at_local(void *argument, const struct local *local)
{
    struct source_type type = local->type;
    if (local->in_memory) {
        note_object_on_stack(argument, type, local->value);
        scan(argument, (struct span){type, local->value, 1}, NULL, 0);
    } else if (is_pointer(&type) && !is_over(argument)) {
        follow(argument, &type.die, local->value, NULL);
    }
}

static bool start_at_static(void *argument, Dwarf_Die *variable, uint64_t address)
{
    scan(argument, (struct span){source_type_of(variable), address, 1}, NULL, 0);
    return !is_over(argument);
}

/* Whether the block's type has a part of that size. If it lacks one, the block is some pool. */
static bool explains(struct block_type whole, struct block_type part)
{
    struct parts parts;
    if (whole.type.size == part.type.size)
        return strcmp(whole.type.name ?: "", part.type.name ?: "") == 0;
    for (uint64_t offset = 0; offset < min_u64(whole.type.size, PAGE_BYTES); offset += 4) {
        source_parts_at(whole.type, false, offset, &parts);
        for (size_t i = 0; i < parts.count; i++)
            if (parts.items[i].type.size == part.type.size)
                return true;
    }
    return false;
}

/* The largest, since the others may be pointers to its members. */
static struct block_type choose(const struct search *search)
{
    const struct block_type *end = search->sightings + search->sighting_count;
    struct block_type best = {0};
    for (const struct block_type *sighting = search->sightings; sighting < end; sighting++)
        if (sighting->type.size > best.type.size ||
            (sighting->type.size == best.type.size && source_type_is_struct(sighting->type)))
            best = *sighting;
    best.repeated &= !search->has_header;
    best.offset = best.repeated ? 0 : best.offset;
    for (const struct block_type *sighting = search->sightings; sighting < end; sighting++)
        if (best.repeated && source_type_is_struct(sighting->type) && !explains(best, *sighting))
            return (struct block_type){0};
    return best;
}

static bool is_on_stack(const struct datum *datum)
{
    return datum->object->kind != OBJECT_ALLOCATION;
}

static struct block_type search_for(struct inspection *inspection, const struct datum *datum)
{
    struct search search = {inspection, datum, .on_stack = is_on_stack(datum)};
    struct layout_names *layout = inspection->names.layout;
    stack_each_local(&inspection->names, inspection->multicore, datum->context, start_at_local,
                     &search);
    dies_each_static(layout->symbols, layout->main, start_at_static, &search);
    for (size_t next = 0; next < search.queued && !is_over(&search); next++)
        scan(&search, search.queue[next], NULL, 0);
    free(search.queue);
    map_destroy(&search.seen);
    return choose(&search);
}

struct block_type block_type_of(struct inspection *inspection, const struct datum *datum)
{
    const struct address_space *space = inspect_space(inspection->multicore, datum->context);
    struct table *types = &names_look_at(&inspection->names, space)->block_types;
    if (!types->record_size)
        *types = TABLE_OF(struct known_block_type);
    struct known_block_type *known = table_insert(
        types, &(struct known_block_type){
                   .key = {datum->object, is_on_stack(datum) ? datum->address : datum->size}});
    if (space && !known->found.type.size && known->searches++ < MAX_SEARCHES)
        known->found = search_for(inspection, datum);
    return known->found;
}
