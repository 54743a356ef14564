#include "core/page_table.h"

#include "base/alloc.h"

#include <stdlib.h>

#define LEAF_PAGES       512
#define DIRECTORY_LEAVES 8192
#define LEAF_SPAN        (LEAF_PAGES * PAGE_BYTES)
#define DIRECTORY_SPAN   (DIRECTORY_LEAVES * LEAF_SPAN)

_Static_assert(DIRECTORY_SPAN << PAGE_TABLE_ROOT_BITS == ADDRESS_LIMIT, "all of user space");

struct page_directory {
    struct page *leaves[DIRECTORY_LEAVES];
};

static const struct page_directory *directory_of(const struct page_table *table, uint64_t address)
{
    uint64_t index = address / DIRECTORY_SPAN;
    return index < COUNT_OF(table->directories) ? table->directories[index] : NULL;
}

static struct page *leaf_of(const struct page_table *table, uint64_t address)
{
    const struct page_directory *directory = directory_of(table, address);
    return directory ? directory->leaves[address / LEAF_SPAN % DIRECTORY_LEAVES] : NULL;
}

struct page *page_table_find(const struct page_table *table, uint64_t address)
{
    struct page *leaf = leaf_of(table, address);
    struct page *page = leaf ? &leaf[address / PAGE_BYTES % LEAF_PAGES] : NULL;
    return page && page->frame != FRAME_NONE ? page : NULL;
}

struct page *page_table_entry(struct page_table *table, uint64_t address)
{
    struct page_directory **directory = &table->directories[address / DIRECTORY_SPAN];
    if (!*directory)
        *directory = xcalloc(1, sizeof **directory);
    struct page **leaf = &(*directory)->leaves[address / LEAF_SPAN % DIRECTORY_LEAVES];
    if (!*leaf)
        *leaf = xcalloc(LEAF_PAGES, sizeof **leaf);
    return &(*leaf)[address / PAGE_BYTES % LEAF_PAGES];
}

struct page *page_table_next(const struct page_table *table, uint64_t *address, uint64_t end)
{
    while (*address < end) {
        struct page *page = page_table_find(table, *address);
        if (page)
            return page;
        uint64_t hole = PAGE_BYTES;
        if (!leaf_of(table, *address))
            hole = directory_of(table, *address) ? LEAF_SPAN : DIRECTORY_SPAN;
        *address += bytes_to_boundary(*address, hole);
    }
    return NULL;
}

void page_table_destroy(struct page_table *table)
{
    for (size_t i = 0; i < COUNT_OF(table->directories); i++) {
        for (size_t leaf = 0; table->directories[i] && leaf < DIRECTORY_LEAVES; leaf++)
            free(table->directories[i]->leaves[leaf]);
        free(table->directories[i]);
    }
}
