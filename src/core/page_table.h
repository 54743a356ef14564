/* The page table, which the OS fills and every context shares. TLBs are not modelled. */
#pragma once

#include "memory/physical.h"

struct page {
    frame_t frame; /* FRAME_NONE if the page is not mapped */
    uint8_t rights;
    uint8_t state;   /* enum page_state */
    bool has_code;   /* some of it has been translated */
    bool referenced; /* since the hand of the swapper's clock last passed */
};

#define PAGE_TABLE_ROOT_BITS 13

struct page_directory;

struct page_table {
    struct page_directory *directories[1 << PAGE_TABLE_ROOT_BITS];
};

/* The entry of a mapped page, or NULL. Any address is allowed. */
struct page *page_table_find(const struct page_table *table, uint64_t address);

/* The entry for a page below 2^47, mapped or not. */
struct page *page_table_entry(struct page_table *table, uint64_t address);

/* Advances `*address` to the first mapped page before `end`, and returns it, or NULL. */
struct page *page_table_next(const struct page_table *table, uint64_t *address, uint64_t end);

void page_table_destroy(struct page_table *table);
