#include "linux/memory/areas.h"

#include "base/alloc.h"

#include <string.h>

/* The index of the first area that ends above the address. */
static size_t search(const struct areas *areas, uint64_t address)
{
    size_t low = 0, high = areas->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (areas->items[middle].end <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct area *areas_find(const struct areas *areas, uint64_t address)
{
    size_t index = search(areas, address);
    bool found = index < areas->count && areas->items[index].start <= address;
    return found ? &areas->items[index] : NULL;
}

struct area_span areas_overlapping(const struct areas *areas, uint64_t start, uint64_t end)
{
    size_t first = search(areas, start), last = first;
    while (start < end && last < areas->count && areas->items[last].start < end)
        last++;
    return (struct area_span){areas->items + first, areas->items + last};
}

void areas_insert(struct areas *areas, const struct area *area)
{
    size_t index = search(areas, area->start);
    areas->items = array_reserve(areas->items, &areas->capacity, areas->count + 1, sizeof *area);
    memmove(&areas->items[index + 1], &areas->items[index], (areas->count - index) * sizeof *area);
    areas->items[index] = *area;
    areas->count++;
}

void areas_remove(struct areas *areas, struct area_span span)
{
    if (span.first == span.last)
        return;
    memmove(span.first, span.last, (areas->items + areas->count - span.last) * sizeof *span.last);
    areas->count -= span.last - span.first;
}

static void split_at(struct areas *areas, uint64_t address)
{
    struct area *lower = areas_find(areas, address);
    if (!lower || lower->start == address)
        return;

    struct area upper = *lower;
    lower->end = upper.start = address;
    if (upper.host) {
        upper.host += area_length(lower);
        upper.offset += area_length(lower);
    }
    areas_insert(areas, &upper);
}

struct area_span areas_isolate(struct areas *areas, uint64_t start, uint64_t end)
{
    if (start < end) {
        split_at(areas, start);
        split_at(areas, end);
    }
    return areas_overlapping(areas, start, end);
}

static bool can_merge(const struct area *lower, const struct area *upper)
{
    return lower->end == upper->start && !lower->host && !upper->host &&
           lower->protection == upper->protection && lower->shared == upper->shared &&
           lower->name == upper->name;
}

void areas_merge(struct areas *areas, uint64_t start, uint64_t end)
{
    struct area_span span = areas_overlapping(areas, start ? start - 1 : 0, end + 1);
    if (span.first == span.last)
        return;

    struct area *kept = span.first;
    for (struct area *area = kept + 1; area < span.last; area++) {
        if (can_merge(kept, area))
            kept->end = area->end;
        else
            *++kept = *area;
    }
    areas_remove(areas, (struct area_span){kept + 1, span.last});
}

bool areas_are_free(const struct areas *areas, uint64_t start, uint64_t end)
{
    size_t index = search(areas, start);
    return index == areas->count || areas->items[index].start >= end;
}

uint64_t areas_extent(const struct areas *areas, uint64_t address, uint64_t length, int protection)
{
    uint64_t reached = address;
    for (size_t i = search(areas, address); i < areas->count && reached - address < length; i++) {
        const struct area *area = &areas->items[i];
        if (area->start > reached || (protection && !(area->protection & protection)))
            break;
        reached = area->end;
    }
    return min_u64(reached - address, length);
}

uint64_t areas_find_gap(const struct areas *areas, uint64_t length, uint64_t low, uint64_t high)
{
    for (size_t i = areas->count; i-- > 0;) {
        const struct area *area = &areas->items[i];
        if (area->end <= high && high - area->end >= length)
            break;
        high = min_u64(high, area->start);
    }
    return high >= low && high - low >= length ? high - length : 0;
}
