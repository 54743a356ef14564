#include "debug/naming.h"

#include "base/alloc.h"
#include "core/inspect.h"

#include <inttypes.h>

static void note_miss(struct observer *observer, const struct report *report)
{
    struct naming *naming = CONTAINER_OF(observer, struct naming, observer);
    uint64_t address = report->miss.access.address;
    *map_insert(&naming->missed, report->miss.line) = address;
    *map_insert(&naming->pages, report->miss.line / PAGE_LINES) = align_down(address, PAGE_BYTES);
}

void naming_init(struct naming *naming, struct multicore *multicore)
{
    *naming = (struct naming){.observer = {note_miss, .wanted = REPORTS(REPORT_MISS)}};
    inspection_init(&naming->inspection, multicore, false);
    observers_add(&multicore->observers, &naming->observer);
}

void naming_destroy(struct naming *naming)
{
    map_destroy(&naming->missed);
    map_destroy(&naming->pages);
    map_destroy(&naming->variables);
    inspection_destroy(&naming->inspection);
}

static bool lies_in(const struct naming *naming, unsigned context, uint64_t address, line_t line)
{
    uint64_t physical = inspect_physical(naming->inspection.multicore, context, address);
    return physical && physical / LINE_BYTES == line;
}

static uint64_t search_pages(const struct address_space *space, frame_t frame)
{
    FOR_EACH_PAGE (at, &space->pages, 0, ADDRESS_LIMIT)
        if (at.page->frame == frame)
            return at.address;
    return 0;
}

uint64_t naming_address_in(struct naming *naming, unsigned context, line_t line)
{
    const struct address_space *space = inspect_space(naming->inspection.multicore, context);
    const uint64_t *missed = map_find(&naming->missed, line);
    if (!space || (missed && lies_in(naming, context, *missed, line)))
        return space ? *missed : 0;
    frame_t frame = (frame_t)(line / PAGE_LINES);
    uint64_t *page = map_insert(&naming->pages, frame), offset = line % PAGE_LINES * LINE_BYTES;
    if (!lies_in(naming, context, *page + offset, line))
        *page = search_pages(space, frame);
    return *page ? *page + offset : 0;
}

char *naming_data(struct naming *naming, unsigned context, uint64_t address)
{
    struct inspector *inspector = &naming->inspection.inspector;
    struct datum datum = inspector->datum_at(inspector, context, address);
    if (datum.object->kind != OBJECT_VARIABLE)
        return xasprintf("0x%" PRIx64 " in %s", address, datum.object->text);
    uint64_t layout = inspect_space(naming->inspection.multicore, context)->code_layout;
    uint64_t *name = map_insert(&naming->variables, layout * ADDRESS_LIMIT + address);
    if (!*name)
        *name = (uintptr_t)inspector->name_datum(inspector, &datum);
    return xasprintf("%s (0x%" PRIx64 ")", (const char *)*name, address);
}

char *naming_line(struct naming *naming, unsigned context, line_t line)
{
    uint64_t address = naming_address_in(naming, context, line);
    return address ? naming_data(naming, context, address)
                   : xasprintf("physical address 0x%" PRIx64, line * LINE_BYTES);
}

const char *naming_spot(struct naming *naming, struct spot spot)
{
    const char *place = spot.place ? spot.place->text : "an unknown place";
    if (!spot.routine)
        return place;
    return names_keep(&naming->inspection.names, xasprintf("%s, from %s", spot.routine, place));
}

const char *naming_here(struct naming *naming, unsigned context)
{
    return naming_spot(naming, inspector_spot(&naming->inspection.inspector, context));
}

const char *naming_code(struct naming *naming, unsigned context, uint64_t address)
{
    struct inspector *inspector = &naming->inspection.inspector;
    return inspector->code_at(inspector, context, address)->place->text;
}

bool naming_find(struct naming *naming, const struct address_space *space, const char *symbol,
                 uint64_t *address, uint64_t *size)
{
    return symbols_find(names_look_at(&naming->inspection.names, space)->symbols, symbol, address,
                        size);
}
