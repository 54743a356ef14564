/* A table entry is a lease on a cache line. While it lasts, translated code records each use of
 * the line in the entry, so LRU stays exact; the cache ends it before the line loses a permission.
 * Which hits go through a table therefore never shows in a result. */
#include "core/context.h"
#include "core/ooo/pipeline.h"

static void grant(struct x86_permit *permit, size_t index, uint64_t tag, uintptr_t host,
                  bool writable)
{
    x86_revoke(permit, index);
    permit->read_tag = tag;
    if (writable)
        permit->write_tag = tag;
    permit->host = host;
}

void permit_page(struct multicore *multicore, uint64_t address, uint8_t *bytes, bool writable)
{
    size_t index = x86_page_index(address);
    grant(&multicore->code.tables->pages[index].permit, index, align_down(address, PAGE_BYTES),
          (uintptr_t)bytes, writable);
}

void revoke_page(struct multicore *multicore, uint64_t address)
{
    size_t index = x86_page_index(address);
    struct x86_permit *permit = &multicore->code.tables->pages[index].permit;
    if (permit->read_tag == address)
        x86_revoke(permit, index);
}

static void start_lease(struct l1_line *way, cycle_t *last_use, void **owner)
{
    *last_use = way->last_use;
    way->lease = last_use;
    *owner = way;
}

static void end_lease(struct l1_line *way, void **owner)
{
    way->last_use = *way->lease;
    way->lease = NULL;
    *owner = NULL;
}

static void revoke_entry(struct context *context, struct x86_line_entry *entry)
{
    size_t index = (size_t)(entry - context->cpu.lines);
    x86_revoke(&entry->plain, index);
    x86_revoke(&entry->transactional, index);
    if (context->pipeline)
        pipeline_forget_line(context, index, ((struct l1_line *)entry->owner)->address);
    end_lease(entry->owner, &entry->owner);
}

/* Of the contexts that share a cache, one at a time has a line's lease. */
void revoke_line(struct l1_client *client, struct l1_line *way)
{
    struct context *context = CONTAINER_OF(client, struct context, data_client);
    struct x86_line_entry *entry = CONTAINER_OF(way->lease, struct x86_line_entry, last_use);
    while ((uintptr_t)entry - (uintptr_t)context->cpu.lines >= sizeof context->cpu.lines)
        context = context->sibling;
    revoke_entry(context, entry);
}

static void list_as_transactional(struct context *context, size_t index)
{
    if (context->transactional_count < X86_LINE_ENTRIES)
        context->transactional_entries[context->transactional_count] = (uint16_t)index;
    context->transactional_count++;
}

void permit_line(struct context *context, uint64_t address, uint8_t *bytes, struct l1_line *way,
                 bool writable)
{
    size_t index = x86_line_index(address);
    struct x86_line_entry *entry = &context->cpu.lines[index];
    if (way && entry->owner != way) {
        if (entry->owner)
            revoke_entry(context, entry);
        l1_end_lease(context->data_cache, way);
        start_lease(way, &entry->last_use, &entry->owner);
    }
    bool transactional = context->cpu.mode & X86_TRANSACTIONAL;
    uint64_t tag = align_down(address, LINE_BYTES);
    grant(transactional ? &entry->transactional : &entry->plain, index, tag, (uintptr_t)bytes - tag,
          writable);
    if (transactional)
        list_as_transactional(context, index);
}

void permit_adopted_reads(struct context *context)
{
    struct x86_cpu *cpu = &context->cpu;
    for (unsigned i = 0; i < cpu->adopted_count; i++) {
        size_t index = cpu->adopted[i] / sizeof *cpu->lines;
        const struct l1_line *way = cpu->lines[index].owner;
        list_as_transactional(context, index);
        transaction_track(&context->transaction, way->address);
    }
    cpu->adopted_count = 0;
}

void revoke_transactional_permit(struct context *context, uint64_t address)
{
    size_t index = x86_line_index(address);
    x86_revoke(&context->cpu.lines[index].transactional, index);
}

void revoke_plain_permits(struct context *context)
{
    for (size_t index = 0; index < X86_LINE_ENTRIES; index++)
        x86_revoke(&context->cpu.lines[index].plain, index);
}

void revoke_transactional_permits(struct context *context)
{
    size_t count = context->transactional_count;
    for (size_t i = 0; i < min_u64(count, X86_LINE_ENTRIES); i++) {
        size_t index = count > X86_LINE_ENTRIES ? i : context->transactional_entries[i];
        x86_revoke(&context->cpu.lines[index].transactional, index);
    }
    context->transactional_count = 0;
}

void revoke_fetch(struct l1_client *client UNUSED, struct l1_line *way)
{
    struct x86_fetch_entry *entry = CONTAINER_OF(way->lease, struct x86_fetch_entry, last_use);
    entry->tag = 0;
    end_lease(way, &entry->owner);
}

void permit_fetch(struct context *context, uint64_t address, struct l1_line *way)
{
    struct x86_fetch_entry *entry = &context->cpu.fetches[x86_fetch_index(address)];
    if (entry->owner)
        revoke_fetch(&context->instruction_client, entry->owner);
    l1_end_lease(context->instruction_cache, way);
    start_lease(way, &entry->last_use, &entry->owner);
    entry->tag = x86_fetch_tag(address);
}

void revoke_lines_in(struct context *context, uint64_t address, uint64_t length)
{
    _Static_assert(X86_FETCH_ENTRIES == X86_LINE_ENTRIES, "one walk covers both tables");
    uint64_t end = address + min_u64(length, X86_LINE_ENTRIES * LINE_BYTES);
    for (; address < end; address += LINE_BYTES) {
        struct l1_line *data = context->cpu.lines[x86_line_index(address)].owner;
        struct l1_line *code = context->cpu.fetches[x86_fetch_index(address)].owner;
        if (data)
            revoke_line(&context->data_client, data);
        if (code)
            revoke_fetch(&context->instruction_client, code);
    }
}
